using System.Threading.Channels;

namespace Stm.Coyote.Tests.Crowds;

/// <summary>Two variables, two queues and a semaphore, on which requests are made through the public API.</summary>
internal sealed class Market
{
    private readonly TVar<int>[] _values = [new(0), new(0)];
    private readonly TQueue<int>[] _queues;
    private readonly TSemaphore _semaphore = new(0);
    private bool _hasRung;

    public Market(Setting setting)
    {
        _queues = setting.Capacity is { } capacity ? [new(capacity), new(capacity)] : [new(), new()];
        foreach (var item in Stock.AtFirst(setting).Queues[0].Items)
        {
            Atomic.Run(item, _queues[0].Enqueue);
        }
    }

    public Stock TakeStock() => Atomic.Read(tx => new Stock(
        _queues[0].Capacity, [.. tx.ReadAll(_values)], [Look(tx, _queues[0]), Look(tx, _queues[1])], _semaphore.Count(tx), _hasRung));

    public async Task<string> CallAsync(Request request, CancellationToken token)
    {
        try
        {
            return Reply.Of(request.Route switch
            {
                Route.Run => Atomic.Run(Body(request), token),
                Route.RunAsync => await Atomic.RunAsync(Body(request), token),
                _ => await MakeDirectlyAsync(request.Alternatives[0][0], token),
            });
        }
        catch (AException)
        {
            return Reply.Threw;
        }
        catch (ChannelClosedException)
        {
            return Reply.Closed;
        }
    }

    private static Stock.Line Look(Tx tx, TQueue<int> queue) => new([.. queue.ToArray(tx)], queue.IsAddingCompleted(tx));

    private async Task<int> MakeDirectlyAsync(Move move, CancellationToken token)
    {
        var (reader, writer) = (_queues[move.Target].Reader, _queues[move.Target].Writer);
        switch (move.Act)
        {
            case Act.Dequeue:
                return await reader.ReadAsync(token);
            case Act.TryDequeue:
                return reader.TryRead(out var item) ? item : 0;
            case Act.WaitToRead:
                return await reader.WaitToReadAsync(token) ? 1 : 0;
            case Act.Enqueue:
                await writer.WriteAsync(move.Number, token);
                return 1;
            case Act.TryEnqueue:
                return writer.TryWrite(move.Number) ? 1 : 0;
            case Act.WaitToWrite:
                return await writer.WaitToWriteAsync(token) ? 1 : 0;
            case Act.Acquire:
                // The permit is not disposed: programs give permits back with Release.
                _ = await _semaphore.AcquireAsync(token);
                return 0;
            default:
                return writer.TryComplete() ? 1 : 0;
        }
    }

    private Func<Tx, int> Body(Request request) => Array.ConvertAll(request.Alternatives, Body) switch
    {
        [var first, var second] => tx => tx.OrElse(first, second),
        var only => only[0],
    };

    // A body that is just one of the library's waiting methods is passed as that, since the engine may treat it specially.
    private Func<Tx, int> Body(Move[] moves) => moves switch
    {
        [{ Act: Act.Dequeue, WaitsOnReturn: false } move] => _queues[move.Target].Dequeue,
        [{ Act: Act.Peek } move] => _queues[move.Target].Peek,
        _ => tx => MakeAll(tx, moves),
    };

    private int MakeAll(Tx tx, Move[] moves)
    {
        var result = 0;
        foreach (var move in moves)
        {
            if (Make(tx, move) is { } next)
            {
                result = Reply.Fold(result, next);
            }
            else if (move.WaitsOnReturn)
            {
                tx.RetryOnReturn();
                break;
            }
            else
            {
                tx.Retry();
            }
        }

        return result;
    }

    /// <summary>Returns null if the move has to wait, unless the library's own method does the waiting.</summary>
    private int? Make(Tx tx, Move move)
    {
        var (variable, queue, number) = (_values[move.Target], _queues[move.Target], move.Number);
        switch (move.Act)
        {
            case Act.Expect:
                return variable.Read(tx) == number ? 0 : null;
            case Act.Advance:
                return variable.Swap(tx, number + 1) == number ? 0 : null;
            case Act.Withdraw:
                return variable.Read(tx) >= number ? variable.Modify(tx, value => value - number) : null;
            case Act.Set:
                variable.Write(tx, number);
                return 0;
            case Act.Add:
                variable.Modify(tx, value => value + number);
                return 0;
            case Act.Ring:
                _hasRung = true;
                variable.Write(tx, variable.Read(tx));
                return 0;
            case Act.Listen:
                variable.Read(tx);
                return _hasRung ? 0 : null;
            case Act.Enqueue when move.WaitsOnReturn && !queue.IsAddingCompleted(tx):
                return queue.TryEnqueueOrWait(tx, number) ? 1 : null;
            case Act.Enqueue:
                queue.Enqueue(tx, number);
                return 1;
            case Act.TryEnqueue:
                return queue.TryEnqueue(tx, number) ? 1 : 0;
            case Act.Requeue:
                queue.Requeue(tx, number);
                return 1;
            case Act.Dequeue when move.WaitsOnReturn && !queue.IsAddingCompleted(tx):
                return queue.TryDequeueOrWait(tx, out var awaited) ? awaited : null;
            case Act.Dequeue:
                return queue.Dequeue(tx);
            case Act.TryDequeue:
                return queue.TryDequeue(tx, out var found) ? found : 0;
            case Act.DequeueAlike:
                return queue.Peek(tx) % 2 == number ? queue.Dequeue(tx) : null;
            case Act.Peek:
                return queue.Peek(tx);
            case Act.Drain:
                return queue.Drain(tx).Aggregate(0, Reply.Fold);
            case Act.Complete:
                return queue.TryComplete(tx) ? 1 : 0;
            case Act.Acquire when move.WaitsOnReturn:
                return _semaphore.TryWait(tx, number) ? 0 : null;
            case Act.Acquire:
                _semaphore.Wait(tx, number);
                return 0;
            case Act.Release:
                _semaphore.Release(tx, number);
                return 0;
            default:
                throw new AException();
        }
    }
}
