using System.Collections.Immutable;

namespace Stm.Coyote.Tests.Crowds;

/// <summary>A call that ended with a reply, and the ticks between which it ran.</summary>
internal sealed record Receipt(int Client, Request Request, int Start, int End, string Reply)
{
    public override string ToString() => $"[{Start}, {End}] client {Client}: {Request} -> {Reply}";
}

/// <summary>Judges the calls that have ended against the model.</summary>
internal static class Ledger
{
    /// <summary>Whether one order of the calls respects real time, gives each its reply, and leads from one state to the other.</summary>
    public static bool Explains(ImmutableList<Receipt> receipts, Stock first, Stock last)
    {
        var goal = $"{last}";
        ImmutableHashSet<(long, string)> tried = [];
        return Search((1L << receipts.Count) - 1, first);

        bool Search(long left, Stock stock)
        {
            var state = $"{stock}";
            if (left == 0 || tried.Contains((left, state)))
            {
                return left == 0 && state == goal;
            }

            tried = tried.Add((left, state));
            int[] rest = [.. Enumerable.Range(0, receipts.Count).Where(i => (left & (1L << i)) != 0)];
            var firstEnd = rest.Min(i => receipts[i].End);
            return rest.Any(i => receipts[i].Start < firstEnd
                && stock.Serve(receipts[i].Request) is var (reply, after)
                && reply == receipts[i].Reply
                && Search(left & ~(1L << i), after));
        }
    }
}
