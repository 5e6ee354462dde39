using System.Diagnostics;
using Xunit.Abstractions;

namespace Stm.Stress;

/// <summary>
/// Bare transactions at full speed, judged by an invariant. They spend their time in the commit protocol, where a
/// recorded history spends it on recording, and they cover writes whose order a history cannot recover.
/// </summary>
public sealed class HammerTests(ITestOutputHelper output)
{
    internal const double ShareOfASoak = 0.25;

    private const int Threads = 4;

    private static readonly TimeSpan s_round = TimeSpan.FromMilliseconds(150);
    private static readonly int s_cases = AllThresholds.Count * typeof(HammerTests).GetMethods().Count(method => method.IsDefined(typeof(TheoryAttribute), inherit: false));

    public static TheoryData<Thresholds> AllThresholds => [.. Enum.GetValues<Thresholds>()];

    [Theory, MemberData(nameof(AllThresholds))]
    public async Task BlindWritesInOpposingOrders_Racing_NeverInterleaveOrTear(Thresholds thresholds)
    {
        TVar<Wide> a = new(default), b = new(default);
        (long, long) Both(Tx tx) => (a.Read(tx).Number, b.Read(tx).Number);

        await Hammer(thresholds, (thread, turn) =>
        {
            var (first, second) = thread % 2 == 0 ? (a, b) : (b, a);
            var value = Wide.Of((turn * Threads) + thread);
            Atomic.Run(tx =>
            {
                first.Write(tx, value);
                second.Write(tx, value);
            });
            var (x, y) = turn % 8 == 0 ? Atomic.Read(Both) : Atomic.Run(Both);
            Assert.True(x == y && a.Value.IsWhole);
        });
    }

    [Theory, MemberData(nameof(AllThresholds))]
    public async Task AddsAndReadModifyWrites_Racing_AllCount(Thresholds thresholds)
    {
        TVar<long> up = new(0), down = new(0);

        var turns = await Hammer(thresholds, (thread, turn) => Atomic.Run(tx =>
        {
            up.Add(tx, 1);
            if (thread == 0)
            {
                Assert.True(up.Read(tx) - 1 == -down.Modify(tx, n => n - 1));
            }
            else
            {
                down.Add(tx, -1);
            }
        }));

        Assert.Equal((turns, -turns), (up.Value, down.Value));
    }

    [Theory, MemberData(nameof(AllThresholds))]
    [Trait("Row", "R10")]
    public async Task WriteSkew_Racing_NeverClearsBothFlags(Thresholds thresholds)
    {
        var flags = Variables.Many(2, true);

        await Hammer(thresholds, (thread, _) => Atomic.Run(tx =>
        {
            var (own, other) = (flags[thread % 2].Read(tx), flags[1 - (thread % 2)].Read(tx));
            Assert.True(own || other);
            flags[thread % 2].Write(tx, !(own && other));
        }));
    }

    [Theory, MemberData(nameof(AllThresholds))]
    [Trait("Row", "R08")]
    public async Task Scans_AmongTransfers_SeeTheTotalInEveryAttempt(Thresholds thresholds)
    {
        var accounts = Variables.Many(12, 0L);
        var badTotals = 0;
        long Scan(Tx tx) => tx.ReadAll(accounts).Sum() == 0 ? 0 : Interlocked.Increment(ref badTotals);

        await Hammer(thresholds, (thread, turn) => _ = thread switch
        {
            0 => Atomic.Run(Scan),
            1 => Atomic.Read(Scan),
            _ => Atomic.Run(tx => accounts[turn % 12].Modify(tx, n => n - 1) + accounts[turn * thread % 11].Modify(tx, n => n + 1)),
        });

        Assert.Equal((0, 0), (badTotals, accounts.Sum(account => account.Value)));
    }

    [Theory, MemberData(nameof(AllThresholds))]
    [Trait("Row", "R01")]
    public Task Baton_PassedBetweenAThreadAndATask_IsNeverDropped(Thresholds thresholds) => InRounds(thresholds, async () =>
    {
        var baton = new TVar<int>(0);
        var clock = Stopwatch.StartNew();

        // Each pass is the only write that can wake the other side. A negative baton ends the game.
        Func<Tx, bool> Pass(int side) => tx =>
        {
            var passes = baton.Read(tx);
            if (passes >= 0 && passes % 2 != side)
            {
                tx.RetryOnReturn();
            }

            baton.Write(tx, passes < 0 || (passes > 10 && clock.Elapsed > s_round) ? -Math.Abs(passes) : passes + 1);
            return passes >= 0;
        };

        var thread = Patience.OnThread(() =>
        {
            while (Atomic.Run(Pass(0)))
            {
            }
        });
        while (await Atomic.RunAsync(Pass(1)).Bounded())
        {
        }

        await thread;
        Assert.InRange(-baton.Value, 11, int.MaxValue);
        return -baton.Value;
    });

    /// <summary>Repeats the turn on every thread for a fixed time, and returns how many were taken in all.</summary>
    private Task<long> Hammer(Thresholds thresholds, Action<int, long> takeTurn) => InRounds(thresholds, async () =>
    {
        var clock = Stopwatch.StartNew();
        var turns = await Task.WhenAll(Enumerable.Range(0, Threads).Select(thread => Patience.OnThread(() =>
        {
            long turn = 0;
            while (turn % 64 != 63 || clock.Elapsed < s_round)
            {
                takeTurn(thread, turn++);
            }

            return turn;
        })));
        return turns.Sum();
    });

    /// <summary>Plays one round, or in a soak as many as fill this case's share of the time, and adds up their turns.</summary>
    private async Task<long> InRounds(Thresholds thresholds, Func<Task<long>> playRound)
    {
        thresholds.Apply();
        var (clock, turns) = (Stopwatch.StartNew(), 0L);
        do
        {
            turns += await playRound();
            WatchdogAttribute.Feed();
        }
        while (clock.Elapsed < Soak.Duration * ShareOfASoak / s_cases);

        output.WriteLine($"turns: {turns}");
        return turns;
    }
}
