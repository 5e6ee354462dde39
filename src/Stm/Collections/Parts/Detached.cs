using Stm.Exceptions;

namespace Stm;

/// <summary>Until disposed, the calling code and whatever it starts belong to no fiber, so they cannot consume an exception thrown to one.</summary>
/// <remarks><see cref="ExecutionContext.SuppressFlow"/> would serve for what it starts, but Coyote refuses it.</remarks>
internal readonly struct Detached : IDisposable
{
    private readonly Flow _caller;

    public Detached()
    {
        _caller = Flow.Current;
        Flow.Current = Flow.Outside;
    }

    /// <summary>Runs housekeeping that must not be skipped.</summary>
    public static void Commit(Action<Tx> body)
    {
        using var detached = new Detached();
        Atomic.Run(body);
    }

    /// <summary>Commits news from a timer or a task, whose thread is somebody else's: it neither waits there nor joins what runs there.</summary>
    public static void Post(Action<Tx> body)
    {
        using var detached = new Detached();
        if (Atomic.IsInTransaction)
        {
            Unbroken.Queue(body, static body => Post((Action<Tx>)body!));
        }
        else
        {
            _ = Atomic.RunAsync(body).AsTask();
        }
    }

    public void Dispose() => Flow.Current = _caller;
}
