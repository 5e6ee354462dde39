using System.Collections.Immutable;
using Stm.Exceptions;

namespace Stm.Coyote.Tests.Crowds;

/// <summary>One schedule of a crowd's program. After each wave it helps nobody, so a lost wake-up is a deadlock.</summary>
/// <remarks>Threads switch only at calls that Coyote controls, so the records need no lock.</remarks>
internal sealed class CrowdExecution(CrowdProgram program)
{
    private readonly Market _market = new(program.Setting);
    private ImmutableList<Visit> _visits = [];
    private ImmutableList<Receipt> _receipts = [];
    private TaskCompletionSource _callEnded = new();
    private string _awaited = "Nothing was awaited yet.";
    private int _ticks;

    /// <summary>The most clients from earlier waves that one wave let go on.</summary>
    public int MostServedByAWave { get; private set; }

    public async Task RunAsync()
    {
        (Tuning.ConflictsBeforePriority, Tuning.LockRounds) = (program.Setting.ConflictsBeforePriority, program.Setting.LockRounds);
        foreach (var client in program.First)
        {
            // An asynchronous call has parked by the time it returns, so these wait in a known order.
            Start(client, isOnThisThread: client.Requests.All(request => request.Route != Route.Run));
        }

        await SettleAsync();
        foreach (var wave in program.Waves)
        {
            var (earlier, ended) = (_visits.Count, _receipts.Count);
            Array.ForEach(wave.Arriving, client => Start(client, isOnThisThread: false));
            await Together.Run(Array.ConvertAll(wave.Cancelled, number => (Action)_visits[number].Cancel));
            await SettleAsync();
            MostServedByAWave = Math.Max(MostServedByAWave, _receipts.Skip(ended).DistinctBy(receipt => receipt.Client).Count(receipt => receipt.Client < earlier));
        }

        _awaited = "Those still waiting were cancelled, and must end.";
        _visits.ForEach(visit => visit.Cancel());
        await Task.WhenAll(_visits.Select(visit => visit.Ended).ToArray());
        await SettleAsync();
    }

    /// <summary>What a schedule that failed was waiting for, and what had happened by then.</summary>
    public override string ToString() => string.Join<object>('\n', [_awaited, .. _receipts]);

    private void Start(Client client, bool isOnThisThread)
    {
        var visit = new Visit(client, new());
        _visits = _visits.Add(visit);
        visit.Ended = isOnThisThread ? VisitAsync(visit) : Task.Run(() => VisitAsync(visit));
    }

    /// <summary>Returns once the calls that have ended explain the state, and all the others have to wait in that state.</summary>
    private async Task SettleAsync()
    {
        while (true)
        {
            var callEnded = _callEnded.Task;
            var stock = _market.TakeStock();
            if (callEnded != _callEnded.Task)
            {
                continue;
            }

            // Somebody else may get there first, but then that call ends, and we look again.
            if (_visits.Find(visit => visit.Next is { } request && (visit.IsCancelled || stock.Serve(request) is not null)) is { } due)
            {
                _awaited = $"Client {due.Client.Number} {(due.IsCancelled ? "was cancelled in" : "could go on with")} {due.Next}, at {stock}.";
            }
            else if (Ledger.Explains(_receipts, Stock.AtFirst(program.Setting), stock))
            {
                return;
            }
            else
            {
                // Unless the engine is at fault, a call has committed and is about to return.
                _awaited = $"No order of the calls that have ended leads to {stock}.";
            }

            await callEnded;
        }
    }

    private async Task VisitAsync(Visit visit)
    {
        try
        {
            var token = visit.Source.Token;
            await (visit.Client.IsInFiber ? Fiber.RunAsync(() => CallAllAsync(visit, CancellationToken.None), token) : CallAllAsync(visit, token));
        }
        catch (OperationCanceledException) when (visit.IsCancelled)
        {
            // It leaves no receipt, so the state is explained only if it committed nothing.
        }
        finally
        {
            visit.Done = visit.Client.Requests.Length;
            AnnounceEnd();
        }
    }

    private async Task CallAllAsync(Visit visit, CancellationToken token)
    {
        while (visit.Next is { } request)
        {
            var start = ++_ticks;
            var reply = await _market.CallAsync(request, token);
            if (!MayHaveGivenWay(request, reply))
            {
                _receipts = _receipts.Add(new(visit.Client.Number, request, start, ++_ticks, reply));
            }

            if (++visit.Done < visit.Client.Requests.Length)
            {
                AnnounceEnd();
            }
        }
    }

    /// <summary>A <c>TryRead</c> or <c>TryWrite</c> may fail so as not to overtake a parked call, which the model knows nothing of.</summary>
    private bool MayHaveGivenWay(Request request, string reply) =>
        request is { Route: Route.Direct, Alternatives: [[{ Act: Act.TryDequeue or Act.TryEnqueue } move]] }
        && reply == Reply.Of(0)
        && _visits.SelectMany(visit => visit.Client.Requests).Any(other =>
            other is { Route: Route.Direct, Alternatives: [[var rival]] }
            && (rival.Act, rival.Target) == (move.Act == Act.TryDequeue ? Act.Dequeue : Act.Enqueue, move.Target));

    private void AnnounceEnd()
    {
        (var ended, _callEnded) = (_callEnded, new());
        ended.SetResult();
    }

    private sealed record Visit(Client Client, CancellationTokenSource Source)
    {
        public Task Ended { get; set; } = Task.CompletedTask;

        public int Done { get; set; }

        public bool IsCancelled { get; private set; }

        /// <summary>The request that it is making or is about to make.</summary>
        public Request? Next => Client.Requests.ElementAtOrDefault(Done);

        public void Cancel()
        {
            IsCancelled = true;
            Source.Cancel();
        }
    }
}
