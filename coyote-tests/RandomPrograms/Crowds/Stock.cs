using System.Collections.Immutable;

namespace Stm.Coyote.Tests.Crowds;

/// <summary>How a call ended, unless it was cancelled.</summary>
internal static class Reply
{
    public const string Threw = "threw", Closed = "closed";

    public static string Of(int result) => $"{result}";

    /// <summary>Makes one number of several results.</summary>
    public static int Fold(int earlier, int next) => unchecked((earlier * 100) + next);
}

/// <summary>The sequential model of a <see cref="Market"/>: one state of it, and what a request does there when it runs alone.</summary>
internal sealed record Stock(int? Capacity, ImmutableArray<int> Values, ImmutableArray<Stock.Line> Queues, long Permits, bool HasRung)
{
    public static Stock AtFirst(Setting setting) =>
        new(setting.Capacity, [0, 0], [new([.. Enumerable.Range(1, setting.Backlog)], false), new([], false)], 0, false);

    /// <summary>The reply and the state after it, or null if the request has to wait.</summary>
    public (string Reply, Stock After)? Serve(Request request) => request.Alternatives.Select(Serve).FirstOrDefault(served => served is not null);

    public override string ToString() => $"values {string.Join(' ', Values)}, queues {string.Join(' ', Queues)}, permits {Permits}{(HasRung ? ", rung" : "")}";

    private (string Reply, Stock After)? Serve(Move[] moves)
    {
        var (result, stock) = (0, this);
        foreach (var move in moves)
        {
            if (stock.Failure(move) is { } failure)
            {
                return (failure, this);
            }

            if (stock.Make(move) is not var (next, after))
            {
                return null;
            }

            (result, stock) = (Reply.Fold(result, next), after);
        }

        return (Reply.Of(result), stock);
    }

    private string? Failure(Move move) => (move.Act, Queues[move.Target]) switch
    {
        (Act.Throw, _) => Reply.Threw,
        (Act.Enqueue or Act.Requeue, { IsCompleted: true }) => Reply.Closed,
        (Act.Dequeue or Act.DequeueAlike or Act.Peek, { IsCompleted: true, Items: [] }) => Reply.Closed,
        _ => null,
    };

    private (int Result, Stock After)? Make(Move move)
    {
        var (value, number, (items, isCompleted)) = (Values[move.Target], move.Number, Queues[move.Target]);
        var hasRoom = !isCompleted && items.Length != Capacity;
        return move.Act switch
        {
            Act.Expect when value == number => (0, this),
            Act.Advance when value == number => (0, WithValue(value + 1)),
            Act.Withdraw when value >= number => (value, WithValue(value - number)),
            Act.Set => (0, WithValue(number)),
            Act.Add => (0, WithValue(value + number)),
            Act.Ring => (0, this with { HasRung = true }),
            Act.Listen when HasRung => (0, this),
            Act.Enqueue or Act.TryEnqueue when hasRoom => (1, WithItems(items.Add(number))),
            Act.Requeue when hasRoom => (1, WithItems(items.Insert(0, number))),
            Act.Dequeue or Act.TryDequeue when items is [var first, ..] => (first, WithItems(items[1..])),
            Act.DequeueAlike when items is [var first, ..] && first % 2 == number => (first, WithItems(items[1..])),
            Act.TryEnqueue or Act.TryDequeue => (0, this),
            Act.Peek when items is [var first, ..] => (first, this),
            Act.Drain => (items.Aggregate(0, Reply.Fold), WithItems([])),
            Act.Complete => (isCompleted ? 0 : 1, this with { Queues = Queues.SetItem(move.Target, new(items, true)) }),
            Act.WaitToRead when isCompleted || !items.IsEmpty => (items.IsEmpty ? 0 : 1, this),
            Act.WaitToWrite when isCompleted || hasRoom => (hasRoom ? 1 : 0, this),
            Act.Acquire when Permits >= number => (0, this with { Permits = Permits - number }),
            Act.Release => (0, this with { Permits = Permits + number }),
            _ => null,
        };

        Stock WithValue(int next) => this with { Values = Values.SetItem(move.Target, next) };

        Stock WithItems(ImmutableArray<int> next) => this with { Queues = Queues.SetItem(move.Target, new(next, isCompleted)) };
    }

    internal sealed record Line(ImmutableArray<int> Items, bool IsCompleted)
    {
        public override string ToString() => $"[{string.Join(' ', Items)}{(IsCompleted ? "|" : "")}]";
    }
}
