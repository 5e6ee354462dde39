using System.Diagnostics;

namespace Stm;

/// <summary>The committed state that one <c>Atomic.Read</c> sees: every commit before its horizon, and none after.</summary>
/// <remarks>
/// A later commit hands the view each old value that it replaces. The view alone holds them, so they cost nothing
/// while no view is open and are all let go when it closes.
/// </remarks>
internal sealed class View
{
    private const int FirstBuckets = 64;

    private static View[]? s_open;

    private long _horizon;

    // Committers push here. Only the view's own thread pops, into an index that nobody else touches.
    private OldValue? _arrivals;
    private OldValue?[] _index = [];
    private int _indexed;

    /// <summary>The open views, or null. A committer must read the clock first.</summary>
    public static View[]? AllOpen => Volatile.Read(ref s_open);

    /// <summary>Versions below this belong to the view.</summary>
    public long Horizon => Volatile.Read(ref _horizon) is var horizon and not 0 ? horizon : ChooseHorizon();

    /// <summary>Lists the view before it has a horizon, so that every commit at or past the horizon finds it.</summary>
    public static View Open()
    {
        var view = new View();
        View[]? open;
        do
        {
            open = AllOpen;
        }
        while (Interlocked.CompareExchange(ref s_open, [.. open ?? [], view], open) != open);

        return view;
    }

    public static void Reset() => s_open = null;

    public void Close()
    {
        View[]? open, others;
        do
        {
            open = AllOpen!;
            others = open.Length == 1 ? null : AllButThis(open);
        }
        while (Interlocked.CompareExchange(ref s_open, others, open) != open);
    }

    /// <summary>Whether the view needs a version that a commit at <paramref name="time"/>, holding its locks, is about to replace.</summary>
    public bool Needs(long replaced, long time) => Horizon is var horizon && time >= horizon && replaced < horizon;

    public void Keep(OldValue old)
    {
        OldValue? head;
        do
        {
            old.Next = head = Volatile.Read(ref _arrivals);
        }
        while (Interlocked.CompareExchange(ref _arrivals, old, head) != head);
    }

    /// <summary>Returns the variable's value in this view. Only the view's own thread may call it.</summary>
    public T Read<T>(TVar<T> variable)
    {
        if (variable.Word < _horizon)
        {
            var value = variable.Sample(out var version);
            if (version < _horizon)
            {
                return value;
            }
        }

        var old = Indexed(variable);
        if (old is null)
        {
            IndexArrivals();
            old = Indexed(variable);
        }

        Debug.Assert(old is not null, "A commit keeps the old value before it publishes the new version.");
        return ((OldValue<T>)old).Value;
    }

    private View[] AllButThis(View[] open) => Array.FindAll(open, view => view != this);

    // Whoever needs the horizon first chooses it, so no committer waits for a reader that was descheduled.
    private long ChooseHorizon()
    {
        var chosen = Clock.Advance();
        var earlier = Interlocked.CompareExchange(ref _horizon, chosen, 0);
        return earlier == 0 ? chosen : earlier;
    }

    private OldValue? Indexed(TVar variable)
    {
        var old = _indexed == 0 ? null : _index[variable.BucketAmong(_index.Length)];
        while (old is not null && old.Variable != variable)
        {
            old = old.Next;
        }

        return old;
    }

    private void IndexArrivals()
    {
        if (_index.Length == 0)
        {
            _index = new OldValue?[FirstBuckets];
        }

        _indexed += Index(Interlocked.Exchange(ref _arrivals, null));
        if (_indexed > 2 * _index.Length)
        {
            var chains = _index;
            _index = new OldValue?[_indexed];
            foreach (var chain in chains)
            {
                Index(chain);
            }
        }
    }

    private int Index(OldValue? chain)
    {
        var count = 0;
        for (; chain is { } old; count++)
        {
            chain = old.Next;
            ref var bucket = ref _index[old.Variable.BucketAmong(_index.Length)];
            old.Next = bucket;
            bucket = old;
        }

        return count;
    }
}
