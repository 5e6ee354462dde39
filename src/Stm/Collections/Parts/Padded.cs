namespace Stm;

/// <summary>A variable with a cache line to itself, so that a core that writes it slows no reader of its neighbours.</summary>
/// <remarks>Objects lie in the order of their allocation, and the collector keeps that order. It would close the gaps if they died.</remarks>
internal readonly struct Padded<T>(T value, string? name)
{
    // With an array's header, a gap of one line.
    private const int GapBytes = 40;

    public byte[] GapBefore { get; } = new byte[GapBytes];

    public TVar<T> Variable { get; } = new(value) { Name = name };

    public byte[] GapAfter { get; } = new byte[GapBytes];
}
