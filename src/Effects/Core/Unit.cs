namespace Stm.Effects;

/// <summary>The result of an action that has nothing to report.</summary>
public readonly record struct Unit
{
    /// <summary>The only value.</summary>
    public static Unit Value => default;

    /// <summary>Returns <c>()</c>.</summary>
    public override string ToString() => "()";
}
