using System.Runtime.ExceptionServices;

namespace Stm.Exceptions;

/// <summary>The child fibers of one call, none of which outlives it.</summary>
/// <param name="decides">Whether a child's end settles the call, so that the others are to be killed.</param>
internal sealed class Family(Func<Fiber, bool> decides)
{
    // The running children that have not been killed, each with the rank that gets a kill past the mask it inherited.
    // It is also the lock.
    private readonly Dictionary<Fiber, long> _unkilled = [];
    private readonly List<Fiber> _unsuccessful = [];
    private readonly Vigil _decided = new();
    private readonly Waiter _ended = new(WaitKind.Event, CancellationToken.None);
    private List<Throw>? _linkThrows;
    private Fiber? _decider;
    private int _running;
    private int _isStopping;
    private bool _isAwaited;

    /// <summary>Whether it is a <see cref="FiberScope"/>: a kill is no failure, and every failure reaches the caller.</summary>
    public bool Supervises { get; init; }

    public bool IsStopping => Volatile.Read(ref _isStopping) != 0;

    /// <summary>The first child that did not succeed. For use once all have ended.</summary>
    public Fiber FirstUnsuccessful => _unsuccessful[0];

    private bool HasEnded => _isAwaited && _running == 0;

    public Fiber<T> Fork<T>(Func<Task> body)
    {
        var child = new Fiber<T>();
        child.Start(Adopt(child), body);
        return child;
    }

    /// <summary>Adds a child, killed already if the others are, and returns the flow that it must now be started in.</summary>
    public Flow Adopt(Fiber child)
    {
        var flow = Flow.Current.Fork(child.Mailbox, deeper: true);
        using (Held.Lock(_unkilled))
        {
            if (HasEnded)
            {
                child.Untrack();
                throw new InvalidOperationException("The scope has ended. Fork only while its body or one of its children is running.");
            }

            child.Family = this;
            _running++;
            if (!IsStopping)
            {
                _unkilled.Add(child, flow.Depth);
                return flow;
            }
        }

        child.Mailbox.WasKilled = true;
        Kill(child, flow.Depth, null);
        return flow;
    }

    /// <summary>Kills each child once, those added later too.</summary>
    public void Stop(Fiber? spared = null, Throw? cause = null)
    {
        KeyValuePair<Fiber, long>[] victims;
        using (Held.Lock(_unkilled))
        {
            Volatile.Write(ref _isStopping, 1);
            victims = [.. _unkilled.Where(child => child.Key != spared)];
            foreach (var (child, _) in victims)
            {
                // All first, since one that joins another may die of that one's kill before its own arrives.
                child.Mailbox.WasKilled = true;
                _unkilled.Remove(child);
            }
        }

        foreach (var (child, rank) in victims)
        {
            Kill(child, rank, cause);
        }
    }

    /// <summary>Waits until all have ended, and returns the child that settled the call, if any. A throw at the caller kills them.</summary>
    public async Task<Fiber?> WaitAsync()
    {
        BeginWait();
        try
        {
            await _decided.ParkAsync().ConfigureAwait(false);
        }
        catch (Exception thrown)
        {
            await EndAsync(_decided.Interruption).ConfigureAwait(false);
            if (Supervises)
            {
                SuppressFailuresOn(thrown);
            }

            throw;
        }

        await EndAsync().ConfigureAwait(false);
        return _decider;
    }

    /// <summary>Kills the children and waits for them, whatever is thrown at the caller meanwhile.</summary>
    public async Task EndAsync(Throw? cause = null)
    {
        Stop(cause: cause);
        BeginWait();
        var outer = Flow.Current;
        Flow.Current = outer.Uninterruptible;
        await _ended.ParkAsync().ConfigureAwait(false);
        outer.NoteMask();
        _linkThrows?.ForEach(static thrown => thrown.Scope.Mailbox.Drop(thrown));
    }

    /// <summary>Unless the child is null or succeeded, throws what ended it, with the failures of the others suppressed.</summary>
    public void ThrowIfUnsuccessful(Fiber? child)
    {
        if (child?.Error is { } error)
        {
            ExceptionDispatchInfo.Throw(SuppressFailuresOn(Supervises && child.GetFailures() is [var first, ..] ? first : error, child));
        }
    }

    /// <summary>Makes a link's throw end with the call. The failure that it carries is then reported as unobserved.</summary>
    public void WithdrawAtEnd(Throw thrown)
    {
        using var held = Held.Lock(_unkilled);
        if (!HasEnded)
        {
            (_linkThrows ??= []).Add(thrown);
        }
    }

    public void OnFinished(Fiber child)
    {
        var isKept = !child.Outcome!.IsCompletedSuccessfully && (!Supervises || child.GetFailures().Length > 0);
        var settles = decides(child);
        using (Held.Lock(_unkilled))
        {
            _unkilled.Remove(child);
            if (isKept)
            {
                _unsuccessful.Add(child);
            }

            settles &= _decider is null;
            _decider = settles ? child : _decider;
        }

        if (settles)
        {
            _decided.Wake();
            Stop();
        }

        using (Held.Lock(_unkilled))
        {
            _running--;
            WakeIfEnded();
        }
    }

    private static void Kill(Fiber child, long rank, Throw? cause) =>
        child.Mailbox.Post(new Throw(new ThreadKilledException(), child.Mailbox.Root, cause) { Rank = rank });

    private void BeginWait()
    {
        using var held = Held.Lock(_unkilled);
        _isAwaited = true;
        WakeIfEnded();
    }

    private void WakeIfEnded()
    {
        if (HasEnded)
        {
            _ended.Wake();
            _decided.Wake();
        }
    }

    private Exception SuppressFailuresOn(Exception first, Fiber? source = null)
    {
        source?.IsObserved = true;
        HashSet<Exception> heard = [first, .. ExceptionContext.SuppressedOf(first)];
        foreach (var child in _unsuccessful)
        {
            child.IsObserved = true;
            foreach (var failure in child.GetFailures().Where(heard.Add))
            {
                first.AddSuppressed(failure);
            }
        }

        return first;
    }

    /// <summary>The caller's wait, which remembers the throw that ended it.</summary>
    private sealed class Vigil() : Waiter(WaitKind.Event, CancellationToken.None)
    {
        public Throw? Interruption { get; private set; }

        protected override bool Accept(Throw thrown)
        {
            Interruption = thrown;
            return base.Accept(thrown);
        }
    }
}
