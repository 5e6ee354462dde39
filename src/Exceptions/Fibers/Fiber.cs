using System.Diagnostics;

namespace Stm.Exceptions;

/// <summary>A line of control that can be joined, and stopped by throwing an exception to it.</summary>
/// <remarks>
/// The exception is raised at the fiber's next safe point: a transaction, a wait of this library,
/// <c>WithTokenAsync</c> or <see cref="Checkpoint"/>. Tasks that a fiber starts without <c>Fork</c> are part of it.
/// </remarks>
[DebuggerDisplay("Status = {Status}")]
public partial class Fiber
{
    private readonly Mailbox _mailbox;
    private Joiners _joiners;

    // What to run, while the fiber is in the thread pool's queue.
    private (Flow Flow, Func<Task> Body) _start;

    // The body's task, once it has completed.
    private Task? _outcome;

    private protected Fiber() => _mailbox = new Mailbox(this);

    /// <summary>
    /// Reports a fiber that failed, other than by being killed, and that nobody joined. Until then somebody
    /// still might, so it is raised when the fiber is garbage collected or the process exits.
    /// </summary>
    public static event EventHandler<UnobservedFiberExceptionEventArgs>? UnobservedException
    {
        add => FailureReport.Raised += value;
        remove => FailureReport.Raised -= value;
    }

    /// <summary>The fiber that the calling code is part of, or null if there is none or it has finished.</summary>
    public static Fiber? Current => Flow.Current.Mailbox is { IsClosed: false } mailbox ? mailbox.Owner : null;

    /// <summary>What the fiber is doing at this moment.</summary>
    public FiberStatus Status =>
        Outcome is not null ? FiberStatus.Finished
        : _mailbox.HasOpenWait ? FiberStatus.Waiting
        : FiberStatus.Running;

    internal Task? Outcome => Volatile.Read(ref _outcome);

    /// <summary>Whether its outcome has reached somebody.</summary>
    internal bool IsObserved { get; set; }

    /// <summary>Told as soon as the fiber has finished.</summary>
    internal Family? Family { get; set; }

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
    /// <exception cref="InvalidOperationException">The caller is not in a fiber.</exception>
    public void Link() => _ = ForwardFailureAsync(Current ?? throw new InvalidOperationException(
        "Link needs a calling fiber to throw to. Call it inside Fiber.Fork, Fiber.RunAsync or Fiber.RunMainAsync."));

    /// <summary>What a finished fiber threw, unless it was killed.</summary>
    internal Exception? GetFailure() => FailureReport.FailureOf(_outcome!);

    /// <summary>Starts the fiber on the thread pool, under the caller's mask.</summary>
    internal void Start(Func<Task> body, Scope? scope = null)
    {
        _start = (NewFlow(scope), body);
        Unbroken.Queue(this, static fiber => ((Fiber)fiber!).RunQueued());
    }

    /// <summary>Returns a finished fiber's result, or rethrows its exception.</summary>
    internal T Observe<T>()
    {
        IsObserved = true;
        _outcome!.GetAwaiter().GetResult();
        return Body.ResultOf<T>(_outcome);
    }

    private protected Task<T> JoinAsync<T>() =>
        Outcome is null ? new Joiner<T>(this, observes: true).Start() : SafePoint.RunAsTask(this, static fiber => fiber.Observe<T>());

    private Flow NewFlow(Scope? scope = null) => new(_mailbox, scope, Flow.Current.Mask);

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
            task = _mailbox.Take(flow, waiting: false) is { } early ? Body.FailAsync<NoResult>(early) : body().OrThrow();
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
        _mailbox.Close();
        Family?.OnFinished(this);
        Family = null;
        _joiners.WakeAll();
    }

    private Task WaitForEndAsync() => Outcome is null ? new Joiner<NoResult>(this, observes: false).Start() : Task.CompletedTask;

    private Throw Aim(Exception exception)
    {
        if (Current == this)
        {
            SafePoint.Raise(exception);
        }

        return new Throw(exception);
    }

    private async Task ThrowAsync(Throw thrown, bool waitForEnd)
    {
        SafePoint.Poll();
        await Thrower.SendAsync(thrown, _mailbox).ConfigureAwait(false);
        if (waitForEnd)
        {
            await WaitForEndAsync().ConfigureAwait(false);
        }
    }

    private async Task ForwardFailureAsync(Fiber linked)
    {
        // As part of the linked fiber, this wait would consume its kills.
        Flow.Current = Flow.Outside;
        await WaitForEndAsync().ConfigureAwait(false);
        if (GetFailure() is { } failure)
        {
            var thrown = new Throw(new LinkedFiberException(this, failure));
            await Thrower.SendAsync(thrown, linked._mailbox).ConfigureAwait(false);
            if (thrown.WasRaised)
            {
                IsObserved = true;
            }
        }
    }
}
