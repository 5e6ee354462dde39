namespace Stm;

/// <summary>Names the variables of a collection after it, so that a conflict can be traced to it.</summary>
/// <remarks>A variable is named only as it is made, so each collection's <c>Name</c> initializer makes its variables afresh.</remarks>
internal static class Names
{
    public static string? Part(string? collection, string part) => collection is null ? null : $"{collection}.{part}";

    public static TVar<T> Named<T>(this TVar<T> variable, string? name) => new(variable.Value) { Name = name };
}
