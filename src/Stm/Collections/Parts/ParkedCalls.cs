using System.Collections.Immutable;
using Stm.Exceptions;

namespace Stm;

/// <summary>Asynchronous calls that wait at one end of a collection, and are served first come, first served.</summary>
/// <remarks>
/// The transaction that makes an item, room or a permit serves the parked calls itself, as its last step. So no
/// committed state has a parked call that could go on, and a new call finds nothing to overtake it with.
/// </remarks>
/// <typeparam name="T">What a call brings or gets.</typeparam>
/// <param name="name">The collection's name.</param>
internal abstract class ParkedCalls<T>(string? name)
{
    private const RunMode Quietly = RunMode.Await | RunMode.Quiet | RunMode.NoSafePoint;

    private readonly TVar<Roster?> _roster = new(null) { Name = Names.Part(name, "waiters") };
    private Mourner? _mourner;

    private enum Stage
    {
        Parked,
        Served,
        Refused,
        Withdrawn,
    }

    /// <summary>Serves a call, now or in its turn.</summary>
    public ValueTask<T> CallAsync(T value, CancellationToken cancellationToken)
    {
        try
        {
            if (_roster.Value is null &&
                Runner.TryRun(Body.Of((Calls: this, Value: value), static (tx, call) => call.Calls.ServeOrRetry(tx, call.Value)), RunMode.Brief, out var result, cancellationToken))
            {
                return new(result);
            }
        }
        catch (Exception exception) when (Log.Running is null)
        {
            return Runner.FailAsync<T>(exception);
        }

        Log.ThrowIfInBody();
        return SafePoint.InFiber ? new(ParkInFiberAsync(value, cancellationToken)) : ParkAsync(value, cancellationToken);
    }

    /// <summary>For a transaction that may have let parked calls go on.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="isFenced">Whether it has read a variable that <see cref="Fence"/> writes.</param>
    public void ServeAtEnd(Tx tx, bool isFenced = false)
    {
        if ((isFenced ? _roster.Glance(tx) : _roster.Read(tx)) is not null)
        {
            tx.BeforeCommitOnce(this, static (tx, calls) => ((ParkedCalls<T>)calls).ServeNow(tx));
        }
    }

    /// <summary>Serves calls, oldest first, until one has to go on waiting.</summary>
    public void ServeNow(Tx tx)
    {
        if (_roster.Read(tx) is not var (calls, count, withdrawn))
        {
            return;
        }

        var before = count;
        for (; count > 0; (calls, count) = (calls.Dequeue(), count - 1))
        {
            var call = calls.Peek();
            var (stage, value) = call.State.Read(tx);
            if (stage == Stage.Withdrawn)
            {
                withdrawn--;
            }
            else if (call.CancellationToken.IsCancellationRequested)
            {
                // It would return what it was given, but whoever cancelled it may count on its taking nothing.
                call.End(tx, Stage.Withdrawn, default!);
            }
            else if (TryServe(tx, ref value))
            {
                call.End(tx, Stage.Served, value);
            }
            else if (ClosureOf(tx) is not null)
            {
                call.End(tx, Stage.Refused, default!);
            }
            else
            {
                break;
            }
        }

        if (count != before)
        {
            SetRoster(tx, calls, count, withdrawn);
        }
    }

    /// <summary>Gives a value to the oldest call, if that is parked. Only for a transaction that has done nothing else to the collection.</summary>
    public bool TryHandOver(Tx tx, T value)
    {
        if (_roster.Value is null || _roster.Read(tx) is not var (calls, count, withdrawn))
        {
            return false;
        }

        var call = calls.Peek();
        if (call.State.Read(tx).Stage != Stage.Parked || call.CancellationToken.IsCancellationRequested)
        {
            return false;
        }

        call.End(tx, Stage.Served, value);
        SetRoster(tx, calls.Dequeue(), count - 1, withdrawn);
        return true;
    }

    /// <summary>Does a call's work, or changes nothing and returns false. If it fails for one call, it would for any.</summary>
    protected abstract bool TryServe(Tx tx, ref T value);

    /// <summary>Why a call that cannot be served now never will be, if that is so.</summary>
    protected virtual Closure? ClosureOf(Tx tx) => null;

    /// <summary>Runs in the transaction that parks a call where there was none.</summary>
    protected virtual void Fence(Tx tx)
    {
    }

    private T ServeOrRetry(Tx tx, T value)
    {
        if (!TryServe(tx, ref value))
        {
            ClosureOf(tx)?.Throw();
            tx.RetryOnReturn();
        }

        return value;
    }

    // A call that was served just as it was killed must return its value, which is the rule for a token and not for a wait.
    private Task<T> ParkInFiberAsync(T value, CancellationToken cancellationToken) => Fiber.WithTokenAsync(async Task<T> (interruption) =>
    {
        using var deferred = SafePoint.Defer();
        using var either = new EitherToken(cancellationToken, interruption);
        try
        {
            return await ParkAsync(value, either.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException exception) when (exception.CancellationToken == either.Token && cancellationToken.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancellationToken);
        }
    });

    private async ValueTask<T> ParkAsync(T value, CancellationToken cancellationToken)
    {
        Contexts.StopFlow();
        var call = new Call(this, new((Stage.Parked, value)) { Name = name }, cancellationToken);
        (var stage, value) = await Runner.RunAsync(Body.Of(call, static (tx, call) => call.Calls.ServeOrList(tx, call)), Quietly, cancellationToken).ConfigureAwait(false);
        if (stage == Stage.Parked)
        {
            WaitReport report = default;
            report.Begin(null, Mourner.In(ref _mourner), Tracking.IsEnabled ? Tracking.Parked(call, null, [call.State]) : null);
            try
            {
                await call.ParkAsync().ConfigureAwait(false);
                (stage, value) = call.State.Value;
            }
            catch (OperationCanceledException)
            {
                (stage, value) = await Runner.RunAsync(Body.Of(call, static (tx, call) => call.Calls.Withdraw(tx, call)), Quietly, default).ConfigureAwait(false);
            }

            report.End(null);
        }

        if (stage == Stage.Refused)
        {
            Runner.Run(Body.Of(this, static (tx, calls) => calls.ClosureOf(tx)), RunMode.NoSafePoint, default)!.Throw();
        }

        return stage == Stage.Served ? value : throw new OperationCanceledException(cancellationToken);
    }

    private (Stage, T) ServeOrList(Tx tx, Call call)
    {
        var roster = _roster.Read(tx);
        if (roster is null)
        {
            var (_, value) = call.State.Read(tx);
            if (TryServe(tx, ref value))
            {
                return (Stage.Served, value);
            }

            ClosureOf(tx)?.Throw();
            Fence(tx);
        }

        _roster.Write(tx, roster is null ? new([call], 1, 0) : new(roster.Calls.Enqueue(call), roster.Count + 1, roster.Withdrawn));
        return (Stage.Parked, default!);
    }

    private (Stage, T) Withdraw(Tx tx, Call call)
    {
        var now = call.State.Read(tx);
        if (now.Stage == Stage.Parked)
        {
            call.State.Write(tx, now = (Stage.Withdrawn, default!));
            var (calls, count, withdrawn) = _roster.Read(tx)!;
            SetRoster(tx, calls, count, withdrawn + 1);
        }

        return now;
    }

    // Withdrawn calls stay listed until they are the greater part, so that leaving takes constant time on average.
    private void SetRoster(Tx tx, ImmutableQueue<Call> calls, int count, int withdrawn)
    {
        if (2 * withdrawn > count)
        {
            var all = calls;
            (calls, count, withdrawn) = ([], count - withdrawn, 0);
            foreach (var call in all)
            {
                calls = call.State.Read(tx).Stage == Stage.Parked ? calls.Enqueue(call) : calls;
            }
        }

        _roster.Write(tx, count == 0 ? null : new(calls, count, withdrawn));
    }

    private sealed class Call(ParkedCalls<T> calls, TVar<(Stage Stage, T Value)> state, CancellationToken cancellationToken) : Waiter(WaitKind.Event, cancellationToken)
    {
        public ParkedCalls<T> Calls => calls;

        public TVar<(Stage Stage, T Value)> State => state;

        public void End(Tx tx, Stage stage, T value)
        {
            state.Write(tx, (stage, value));
            tx.Log.AddHook(this);
        }
    }

    /// <summary>The listed calls, of which at least one is parked.</summary>
    private sealed record Roster(ImmutableQueue<Call> Calls, int Count, int Withdrawn);
}
