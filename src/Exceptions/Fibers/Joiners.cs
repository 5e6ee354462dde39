namespace Stm.Exceptions;

/// <summary>
/// Those who wait for a fiber to end. The usual lone joiner takes no lock: a short fiber ends just as it
/// is joined, and a monitor contended at that moment would cost more than the whole fork.
/// </summary>
internal struct Joiners
{
    private IJoiner? _first;
    private HashSet<IJoiner>? _others;

    /// <summary>The caller must then look again at whether the fiber has ended, since <see cref="WakeAll"/> may have run.</summary>
    public void Add(IJoiner joiner)
    {
        if (Interlocked.CompareExchange(ref _first, joiner, null) is not null)
        {
            if (Volatile.Read(ref _others) is null)
            {
                Interlocked.CompareExchange(ref _others, [], null);
            }

            using var held = Held.Lock(_others!);
            _others!.Add(joiner);
        }
    }

    public void Remove(IJoiner joiner)
    {
        if (Volatile.Read(ref _first) == joiner)
        {
            Interlocked.CompareExchange(ref _first, null, joiner);
        }
        else if (Volatile.Read(ref _others) is { } others)
        {
            using var held = Held.Lock(others);
            others.Remove(joiner);
        }
    }

    public void WakeAll()
    {
        var first = Interlocked.Exchange(ref _first, null);
        if (Volatile.Read(ref _others) is { } others)
        {
            using var held = Held.Lock(others);
            foreach (var joiner in others)
            {
                joiner.Wake(inline: false);
            }

            others.Clear();
        }

        // As with a task, one continuation may take over this thread. A fiber's own thread has to end.
        first?.Wake(inline: Thread.CurrentThread.IsThreadPoolThread);
    }
}
