using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>The counters of the meter "Stm". Each costs one test while nobody listens.</summary>
internal static class Telemetry
{
    private static readonly Meter s_meter = new("Stm");

    private static readonly Counter<long> s_commits =
        s_meter.CreateCounter<long>("stm.commits", "{transaction}", "Transactions that committed, read-only ones included.");

    private static readonly Counter<long> s_conflicts =
        s_meter.CreateCounter<long>("stm.conflicts", "{attempt}", "Attempts discarded because of another transaction.");

    private static readonly Counter<long> s_waits =
        s_meter.CreateCounter<long>("stm.waits", "{wait}", "Retries that had to park.");

    private static readonly Counter<long> s_priorityGrants =
        s_meter.CreateCounter<long>("stm.priority_grants", "{attempt}", "Attempts that ran with priority after repeated conflicts.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Committed(string? transaction) => Count(s_commits, transaction, null);

    public static void Conflicted(string? transaction, TVar variable) => Count(s_conflicts, transaction, variable);

    public static void Waited(string? transaction) => Count(s_waits, transaction, null);

    public static void GrantedPriority(string? transaction) => Count(s_priorityGrants, transaction, null);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Count(Counter<long> counter, string? transaction, TVar? variable)
    {
        if (counter.Enabled)
        {
            Record(counter, transaction, variable);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Record(Counter<long> counter, string? transaction, TVar? variable)
    {
        TagList tags = default;
        if (transaction is not null)
        {
            tags.Add("stm.transaction", transaction);
        }

        if (variable?.Name is { } name)
        {
            tags.Add("stm.variable", name);
        }

        try
        {
            counter.Add(1, in tags);
        }
        catch (Exception)
        {
            // A faulty listener must not make a call throw after it committed.
        }
    }
}
