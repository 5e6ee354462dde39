namespace Stm.Tests;

/// <summary>A value wider than any atomic store, with one number in every field, so that a torn copy shows.</summary>
public readonly record struct Wide(long A, Int128 B, Int128 C, Int128 D, Int128 E, Int128 F, long G)
{
    internal bool IsWhole => this == Of(A);

    internal long Number => IsWhole ? A : throw new InvalidDataException($"A value tore: {this}");

    public static Wide Of(long number) => new(number, number, number, number, number, number, number);
}
