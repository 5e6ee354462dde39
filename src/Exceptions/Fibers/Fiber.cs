using System.Diagnostics;

namespace Stm.Exceptions;

/// <summary>A line of control that can be joined, and stopped by throwing an exception to it.</summary>
/// <remarks>
/// The exception is raised at the fiber's next safe point: a transaction, a wait of this library,
/// <c>WithTokenAsync</c> or <see cref="Checkpoint"/>. Tasks that a fiber starts without <c>Fork</c> are part of it.
/// </remarks>
[DebuggerDisplay("Name = {Name}, Status = {Status}")]
public partial class Fiber
{
    private readonly Mailbox _mailbox;
    private readonly bool _isTracked;
    private Joiners _joiners;

    // What to run, while the fiber is in the thread pool's queue.
    private (Flow Flow, Func<Task> Body) _start;

    // The body's task, once it has completed.
    private Task? _outcome;

    // What it threw, once somebody has asked.
    private StoredFailure? _error;

    private protected Fiber()
    {
        _mailbox = new Mailbox(this);
        _isTracked = FiberRegistry.IsTracking;
        if (_isTracked)
        {
            _mailbox.LastMask = Masking.State;
            FiberRegistry.Add(this);
        }
    }

    /// <summary>
    /// Reports a fiber that failed, other than by being killed, and that nobody joined. Until then somebody
    /// still might, so it is raised when the fiber is garbage collected or the process exits. A cleanup that failed
    /// during a kill counts, and so does dying of another fiber's kill.
    /// </summary>
    public static event EventHandler<UnobservedFiberExceptionEventArgs>? UnobservedException
    {
        add => FailureReport.Raised += value;
        remove => FailureReport.Raised -= value;
    }

    /// <summary>The fiber that the calling code is part of, or null if there is none or it has finished.</summary>
    public static Fiber? Current => Flow.Current.Mailbox is { IsClosed: false } mailbox ? mailbox.Owner : null;

    /// <summary>What the debugger and a dump call this fiber. It may be set at any time, and need not be unique.</summary>
    public string? Name { get; set; }

    /// <summary>What the fiber is doing at this moment.</summary>
    public FiberStatus Status =>
        Outcome is not null ? FiberStatus.Finished
        : _mailbox.WaitingAt is not null ? FiberStatus.Waiting
        : FiberStatus.Running;

    internal Task? Outcome => Volatile.Read(ref _outcome);

    /// <summary>What a finished fiber threw, a kill included, or null.</summary>
    internal Exception? Error => ErrorOf(_outcome!)?.Exception;

    /// <summary>Whether its outcome has reached somebody.</summary>
    internal bool IsObserved { get; set; }

    /// <summary>Told as soon as the fiber has finished.</summary>
    internal Family? Family { get; set; }

    internal Links? Links { get; set; }

    internal Mailbox Mailbox => _mailbox;

    internal ref Joiners Joiners => ref _joiners;

    /// <summary>A safe point: raises a pending exception, unless masked. Call it in long computations.</summary>
    public static void Checkpoint() => SafePoint.Poll();

    /// <summary>Queues <paramref name="exception"/> for this fiber at once, to be raised at its next safe point.</summary>
    /// <remarks>
    /// If the caller is interrupted while it waits, the exception is withdrawn. When a fiber throws to itself,
    /// this call throws the exception, under any mask.
    /// </remarks>
    /// <returns>A task that completes when the exception has been raised, or the fiber has finished.</returns>
    public Task ThrowToAsync(Exception exception) => ThrowAsync(Aim(Body.Given(exception)), waitForEnd: false);

    /// <summary>Throws a <see cref="ThreadKilledException"/> to this fiber, as <see cref="ThrowToAsync"/> does.</summary>
    public Task KillAsync() => ThrowToAsync(new ThreadKilledException());

    /// <summary>Kills this fiber and waits until it has finished, cleanup included. Its outcome is not rethrown.</summary>
    public Task CancelAsync() => ThrowAsync(Aim(new ThreadKilledException()), waitForEnd: true);

    /// <summary>Waits until this fiber has finished, and rethrows the exception that ended it, if any.</summary>
    /// <remarks>Interrupting the wait leaves this fiber running.</remarks>
    public Task JoinAsync() => JoinAsync<NoResult>();

    /// <summary>
    /// If this fiber fails, other than by being killed, throws a <see cref="LinkedFiberException"/> to the calling fiber.
    /// </summary>
    /// <remarks>The link ends with the calling fiber. If this fiber is a child of a scope or of <c>WithFiberAsync</c>, it ends with that.</remarks>
    /// <exception cref="InvalidOperationException">The caller is not in a fiber.</exception>
    public void Link() => Links.Add(this, Current ?? throw new InvalidOperationException(
        "Link needs a calling fiber to throw to. Call it inside Fiber.Fork, Fiber.RunAsync or Fiber.RunMainAsync."));

    /// <summary>What went wrong in a finished fiber. Its own kill does not count, but a failure that the kill displaced does.</summary>
    internal Exception[] GetFailures(Task? outcome = null) =>
        ErrorOf(outcome ?? _outcome!)?.Exception is not { } error ? []
        : _mailbox.WasKilled ? FailureReport.FailuresBehindKills(error)
        : [error];

    /// <summary>Starts the fiber on the thread pool.</summary>
    internal void Start(Flow flow, Func<Task> body)
    {
        _start = (flow, body);
        Unbroken.Queue(this, static fiber => ((Fiber)fiber!).RunQueued());
    }

    /// <summary>Starts the fiber on the calling thread, and returns its body's task.</summary>
    internal Task RunHere(Flow flow, Func<Task> body)
    {
        var outer = Flow.Current;
        var task = Run(flow, body);
        Flow.Current = outer;
        return task;
    }

    /// <summary>Returns a finished fiber's result, or rethrows its exception.</summary>
    internal T Observe<T>()
    {
        IsObserved = true;
        ErrorOf(_outcome!)?.Throw();
        return Body.ResultOf<T>(_outcome!);
    }

    internal void Untrack()
    {
        if (_isTracked)
        {
            FiberRegistry.Remove(this);
        }
    }

    private protected Task<T> JoinAsync<T>() =>
        Outcome is null ? new Joiner<T>(this, observes: true).Start() : SafePoint.RunAsTask(this, static fiber => fiber.Observe<T>());

    private Flow NewFlow() => Flow.Current.Fork(_mailbox);

    private StoredFailure? ErrorOf(Task outcome)
    {
        if (_error is null && !outcome.IsCompletedSuccessfully)
        {
            Interlocked.CompareExchange(ref _error, new(Wrappers.ExceptionOf(outcome)!), null);
        }

        return _error;
    }

    private void RunQueued()
    {
        var (flow, body) = _start;
        _start = default;
        Run(flow, body);
    }

    /// <summary>Runs the body up to its first wait, and leaves the thread in <paramref name="flow"/>.</summary>
    private Task Run(Flow flow, Func<Task> body)
    {
        Flow.Current = flow;
        Task task;
        try
        {
            // A scope's child always starts, since it may have been handed a resource to dispose.
            var early = Family is { Supervises: true } ? null : _mailbox.Take(flow, waiting: false);
            task = early is null ? body().OrThrow() : Body.FailAsync<NoResult>(early);
        }
        catch (Exception exception)
        {
            task = Body.FailAsync<NoResult>(exception);
        }

        if (task.IsCompleted)
        {
            Finish(task);
        }
        else
        {
            FinishAfter(task);
        }

        return task;
    }

    // Awaiting the task would rethrow its exception, which costs more than all the rest of a cancellation.
    private void FinishAfter(Task task) => task.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(() =>
    {
        try
        {
            Finish(task);
        }
        catch (Exception exception) when (SafePoint.EndsSchedule(exception))
        {
            // An exception that leaves a bare continuation ends the process.
        }
    });

    private void Finish(Task outcome)
    {
        // First, since whoever sees that the fiber has finished may end the process.
        if (!outcome.IsCompletedSuccessfully)
        {
            FailureReport.Prepare(this, outcome);
        }

        Volatile.Write(ref _outcome, outcome);
        _mailbox.Close(_mailbox.Root);
        Untrack();
        Links?.OnFinished();
        Links = null;
        Family?.OnFinished(this);
        _joiners.WakeAll();
    }

    private Task WaitForEndAsync() => Outcome is null ? new Joiner<NoResult>(this, observes: false).Start() : Task.CompletedTask;

    private Throw Aim(Exception exception)
    {
        var thrown = new Throw(exception, _mailbox.Root);
        if (Current == this)
        {
            _mailbox.Raise(thrown, Flow.Current);
            SafePoint.Raise(exception);
        }

        return thrown;
    }

    private async Task ThrowAsync(Throw thrown, bool waitForEnd)
    {
        SafePoint.Poll();
        await Thrower.SendAsync(thrown).ConfigureAwait(false);
        if (waitForEnd)
        {
            await WaitForEndAsync().ConfigureAwait(false);
        }
    }
}
