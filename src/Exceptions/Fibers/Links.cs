namespace Stm.Exceptions;

/// <summary>The links to and from one fiber. They change under its mailbox's lock, and not once that has closed.</summary>
internal sealed class Links
{
    private readonly HashSet<Link> _watchers = [];

    // Weak, since a fiber that is held is never found to be blocked for good, and its supervisor should hear of that.
    private readonly HashSet<WeakReference<Link>> _watched = [];

    public static void Add(Fiber watched, Fiber watcher)
    {
        var link = new Link(watched, watcher);
        if (!TryChange(watched, links => links._watchers.Add(link)))
        {
            link.ForwardFailure();
        }
        else if (!TryChange(watcher, links => links._watched.Add(link.Weak)) || watched.Mailbox.IsClosed)
        {
            link.Forget();
        }
    }

    public void OnFinished()
    {
        foreach (var link in _watchers)
        {
            link.Forget();
            link.ForwardFailure();
        }

        foreach (var weak in _watched)
        {
            if (weak.TryGetTarget(out var link))
            {
                link.Forget();
            }
        }
    }

    private static bool TryChange(Fiber fiber, Action<Links> change)
    {
        using var held = Held.Lock(fiber.Mailbox);
        if (fiber.Mailbox.IsClosed)
        {
            return false;
        }

        change(fiber.Links ??= new());
        return true;
    }

    private sealed class Link
    {
        private readonly Fiber _watched;
        private readonly Fiber _watcher;

        public Link(Fiber watched, Fiber watcher) => (_watched, _watcher, Weak) = (watched, watcher, new(this, trackResurrection: true));

        public WeakReference<Link> Weak { get; }

        public void Forget()
        {
            TryChange(_watched, links => links._watchers.Remove(this));
            TryChange(_watcher, links => links._watched.Remove(Weak));
        }

        public void ForwardFailure()
        {
            // A scope stops its own members when one fails, and a second throw would cut their cleanup short.
            var family = _watched.Family;
            if ((family is { Supervises: true } && family == _watcher.Family) || _watched.GetFailures() is not [var first, .. var others])
            {
                return;
            }

            var exception = new LinkedFiberException(_watched, first);
            Array.ForEach(others, other => exception.AddSuppressed(other));
            var thrown = new Throw(exception, _watcher.Mailbox.Root) { Reports = _watched };
            _watcher.Mailbox.Post(thrown);
            family?.WithdrawAtEnd(thrown);
        }
    }
}
