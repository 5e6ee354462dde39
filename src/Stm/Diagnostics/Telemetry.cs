using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm;

/// <summary>The instruments of the meter "Stm". Each costs one test while nobody listens, and no listener can fail a call.</summary>
internal static class Telemetry
{
    private static readonly Meter s_meter = new("Stm");

    private static readonly Counter<long>? s_commits =
        Create(() => s_meter.CreateCounter<long>("stm.commits", "{transaction}", "Transactions that committed, read-only ones included."));

    private static readonly Counter<long>? s_conflicts =
        Create(() => s_meter.CreateCounter<long>("stm.conflicts", "{attempt}", "Attempts discarded because of another transaction."));

    private static readonly Counter<long>? s_waits =
        Create(() => s_meter.CreateCounter<long>("stm.waits", "{wait}", "Retries that had to park."));

    private static readonly Counter<long>? s_priorityGrants =
        Create(() => s_meter.CreateCounter<long>("stm.priority_grants", "{attempt}", "Attempts that ran with priority after repeated conflicts."));

    private static readonly Histogram<double>? s_waitDuration = Create(() =>
    {
        s_meter.CreateObservableGauge("stm.waiters.parked", () => ParkedCount.Total, "{waiter}", "Retries that are parked now.");
        return s_meter.CreateHistogram<double>(
            "stm.wait.duration",
            "s",
            "How long retries stayed parked.",
            tags: null,
            new() { HistogramBucketBoundaries = [0.00001, 0.0001, 0.001, 0.01, 0.1, 1, 10, 100, 1000] });
    });

    [ThreadStatic]
    private static bool t_isRecording;

    public static bool TimesWaits => s_waitDuration is { Enabled: true };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Committed(string? transaction) => Count(s_commits, transaction, null);

    public static void Conflicted(string? transaction, TVar variable) => Count(s_conflicts, transaction, variable);

    public static void Waited(string? transaction) => Count(s_waits, transaction, null);

    public static void GrantedPriority(string? transaction) => Count(s_priorityGrants, transaction, null);

    public static void WaitEnded(string? transaction, TimeSpan duration) => Record(s_waitDuration!, duration.TotalSeconds, transaction, null);

    // Creating an instrument calls every listener.
    private static T? Create<T>(Func<T> create)
        where T : Instrument
    {
        try
        {
            using var deferred = SafePoint.Defer();
            return create();
        }
        catch (Exception)
        {
            return null;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Count(Counter<long>? counter, string? transaction, TVar? variable)
    {
        if (counter is { Enabled: true })
        {
            Record(counter, 0, transaction, variable);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Record(Instrument instrument, double seconds, string? transaction, TVar? variable)
    {
        // A listener's own transactions are not measured, or it would call itself without end.
        if (t_isRecording)
        {
            return;
        }

        TagList tags = default;
        if (transaction is not null)
        {
            tags.Add("stm.transaction", transaction);
        }

        if (variable?.Name is { } name)
        {
            tags.Add("stm.variable", name);
        }

        t_isRecording = true;
        try
        {
            // An exception thrown to the fiber is for the fiber, not for a listener that happens to reach a safe point.
            using var deferred = SafePoint.InFiber ? SafePoint.Defer() : (IDisposable?)null;
            (instrument as Counter<long>)?.Add(1, in tags);
            (instrument as Histogram<double>)?.Record(seconds, in tags);
        }
        catch (Exception)
        {
            // A faulty listener must not make a call throw after it committed.
        }

        t_isRecording = false;
    }
}
