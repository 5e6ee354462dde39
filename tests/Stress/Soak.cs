using System.Diagnostics;
using System.Globalization;
using Xunit.Abstractions;

namespace Stm.Testing;

/// <summary>Hands a random test its seeds, and weighs live memory as it goes.</summary>
/// <remarks>
/// It gives a fixed slice from seed 0. With STM_SOAK_SECONDS it gives fresh seeds for its share of that time, and
/// STM_SOAK_SEED sets the first seed in either case.
/// </remarks>
internal sealed class Soak(int seedsInASlice, double shareOfTime = 1)
{
    private const int MemorySamples = 10;
    private const long AllowedGrowth = 2_000_000;

    private readonly int _firstSeed = Setting("STM_SOAK_SEED") ?? (Duration is null ? 0 : Random.Shared.Next(100_000_000));
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly List<long> _memory = [];

    /// <summary>How long the whole soak is to last, or null in an ordinary run.</summary>
    public static TimeSpan? Duration => Setting("STM_SOAK_SECONDS") is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    public int SeedsUsed { get; private set; }

    /// <summary>Whether to insist on every rare path. A few arbitrary seeds may miss one by chance.</summary>
    public bool IsRepresentative => (_firstSeed == 0 && SeedsUsed == seedsInASlice) || SeedsUsed >= 10 * seedsInASlice;

    private double PartDone => _clock.Elapsed / (Duration * shareOfTime) ?? (double)SeedsUsed / seedsInASlice;

    public IEnumerable<int> Seeds()
    {
        while (_memory.Count < MemorySamples)
        {
            yield return _firstSeed + SeedsUsed++;
            if (PartDone >= (_memory.Count + 1.0) / MemorySamples)
            {
                _memory.Add(GC.GetTotalMemory(forceFullCollection: true));
            }
        }
    }

    /// <summary>Writes the lines that tests/soak shows. After a failure, the last seed is the one that failed.</summary>
    public void Report(ITestOutputHelper output, params string[] counts)
    {
        output.WriteLine($"soak: seeds {_firstSeed} to {_firstSeed + SeedsUsed - 1}, in {_clock.Elapsed.TotalSeconds:N0} s");
        Array.ForEach(counts, line => output.WriteLine($"soak: {line}"));
        output.WriteLine($"soak: live KB after each tenth: {string.Join(' ', _memory.Select(bytes => bytes / 1024))}");
    }

    /// <summary>Compares the least of several samples at each end, since any one may still hold the case that just ended.</summary>
    public void AssertFlatMemory()
    {
        var growth = _memory[^3..].Min() - _memory[1..4].Min();
        Assert.True(growth <= AllowedGrowth, $"Live memory grew by {growth:N0} bytes.");
    }

    private static int? Setting(string name) => Environment.GetEnvironmentVariable(name) switch
    {
        null or "" => null,
        var text when int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) => number,
        var text => throw new FormatException($"{name} must be a whole number, such as 1200, not '{text}'."),
    };
}
