namespace Stm.Exceptions;

/// <summary>The child fibers of one call, none of which outlives it.</summary>
internal sealed class Family
{
    private readonly Fiber[] _children;

    // Each child runs wholly inside a scope, so that it can be ended even if it inherits an uninterruptible mask.
    private readonly Scope[] _scopes;
    private readonly bool _successDecides;
    private readonly Waiter _decided = new(WaitKind.Event, CancellationToken.None);
    private readonly Waiter _ended = new(WaitKind.Event, CancellationToken.None);
    private Fiber? _decider;
    private int _running;
    private int _isEnding;

    private Family(Fiber[] children, bool successDecides)
    {
        SafePoint.Poll();
        _children = children;
        _scopes = Array.ConvertAll(children, static child => new Scope(child.Mailbox, null));
        _successDecides = successDecides;
        _running = children.Length;
    }

    private bool IsEnding => Volatile.Read(ref _isEnding) != 0;

    public static async Task<T> RaceAsync<T>(Func<Task> first, Func<Task> second)
    {
        var family = Of(2, successDecides: true);
        await family.RunAsync(i => i == 0 ? first : second).ConfigureAwait(false);
        return Body.ResultOf<T>(family._decider!.Outcome!);
    }

    public static async Task<(T1, T2)> BothAsync<T1, T2>(Func<Task> first, Func<Task> second)
    {
        var family = Of(2, successDecides: false);
        await family.RunAsync(i => i == 0 ? first : second).ConfigureAwait(false);
        return (Body.ResultOf<T1>(family._children[0].Outcome!), Body.ResultOf<T2>(family._children[1].Outcome!));
    }

    public static Task<T[]> MapAsync<TSource, T>(IEnumerable<TSource> source, int maxConcurrency, Func<TSource, Task> body)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxConcurrency);
        return MapAsync<TSource, T>(source.ToArray(), maxConcurrency, body);
    }

    public static async Task<T> WithFiberAsync<TChild, T>(Func<Task> child, Func<Fiber<TChild>, Task> body)
    {
        var fiber = new Fiber<TChild>();
        var family = new Family([fiber], successDecides: false);
        family.Start(_ => child);
        try
        {
            var task = body(fiber).OrThrow();
            await task.ConfigureAwait(false);
            return Body.ResultOf<T>(task);
        }
        finally
        {
            await family.EndAsync().ConfigureAwait(false);
        }
    }

    public void OnFinished(Fiber child)
    {
        var decides = (_successDecides || !child.Outcome!.IsCompletedSuccessfully)
            && Interlocked.CompareExchange(ref _decider, child, null) is null;
        if (decides)
        {
            Volatile.Write(ref _isEnding, 1);
            _decided.Wake();
        }

        if (Interlocked.Decrement(ref _running) == 0)
        {
            _ended.Wake();
            _decided.Wake();
        }
    }

    private static Family Of(int count, bool successDecides) =>
        new([.. Enumerable.Range(0, count).Select(static _ => new Fiber<NoResult>())], successDecides);

    private static async Task<T[]> MapAsync<TSource, T>(TSource[] items, int maxConcurrency, Func<TSource, Task> body)
    {
        var results = new T[items.Length];
        var family = Of(Math.Min(maxConcurrency, items.Length), successDecides: false);
        var taken = -1;
        if (items.Length > 0)
        {
            await family.RunAsync(_ => WorkAsync).ConfigureAwait(false);
        }

        return results;

        async Task WorkAsync()
        {
            int index;
            while (!family.IsEnding && (index = Interlocked.Increment(ref taken)) < items.Length)
            {
                var task = body(items[index]).OrThrow();
                await task.ConfigureAwait(false);
                results[index] = Body.ResultOf<T>(task);
            }
        }
    }

    private void Start(Func<int, Func<Task>> bodyOf)
    {
        for (var i = 0; i < _children.Length; i++)
        {
            _children[i].Family = this;
            _children[i].Start(bodyOf(i), _scopes[i]);
        }
    }

    /// <summary>Runs the children until one decides the outcome or all have succeeded, and rethrows a failure.</summary>
    private async Task RunAsync(Func<int, Func<Task>> bodyOf)
    {
        Start(bodyOf);
        try
        {
            await _decided.ParkAsync().ConfigureAwait(false);
        }
        finally
        {
            await EndAsync().ConfigureAwait(false);
        }

        if (_decider is { Outcome.IsCompletedSuccessfully: false } failed)
        {
            var failure = failed.GetFailure();
            failed.IsObserved = true;
            foreach (var sibling in _children)
            {
                if (failure is not null && sibling != failed && sibling.GetFailure() is { } other)
                {
                    sibling.IsObserved = true;
                    failure.AddSuppressed(other);
                }
            }

            await failed.Outcome.ConfigureAwait(false);
        }
    }

    private async Task EndAsync()
    {
        Volatile.Write(ref _isEnding, 1);
        for (var i = 0; i < _children.Length; i++)
        {
            if (_children[i].Outcome is null)
            {
                _scopes[i].Interrupt(new ThreadKilledException());
            }
        }

        Flow.Current = Flow.Current.With(Mask.Uninterruptible);
        await _ended.ParkAsync().ConfigureAwait(false);
        Array.ForEach(_scopes, static scope => scope.Close());
    }
}
