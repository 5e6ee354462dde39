namespace Stm.Coyote;

/// <summary>Rewritten code calls this method in place of the one with the same name and parameters in <paramref name="type"/>.</summary>
/// <remarks>An instance becomes the first parameter. Outside a schedule, a stand-in does what the original does.</remarks>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class StandsInAttribute(Type type) : Attribute
{
    /// <summary>The name of a stand-in for a constructor.</summary>
    public const string Constructor = "New";

    public Type Type => type;
}
