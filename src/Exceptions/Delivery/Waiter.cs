using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;
using System.Threading.Tasks.Sources;

namespace Stm.Exceptions;

/// <summary>
/// Parks its caller, once, until it is woken or interrupted. A wake-up, a throw, the token and the garbage
/// collector race to set one outcome, so a waiter that was handed a value always returns it.
/// </summary>
internal class Waiter(WaitKind kind, CancellationToken cancellationToken) : Wait, IValueTaskSource
{
    private static readonly object s_woken = new();
    private static readonly object s_cancelled = new();

    // Null, one of the two above, or an exception.
    private object? _outcome;
    private int _blocksThread;
    private ManualResetValueTaskSourceCore<bool> _completion = new() { RunContinuationsAsynchronously = true };
    private Action<object?>? _continuation;
    private object? _continuationState;
    private CancellationTokenRegistration _registration;
    private Watchdog? _watchdog;

    public CancellationToken CancellationToken => cancellationToken;

    public sealed override bool IsOver => Volatile.Read(ref _outcome) is not null;

    protected WaitKind Kind => kind;

    protected sealed override bool OpensMask => kind != WaitKind.Contention;

    /// <summary>Ends the wait, before or after it parks, and never on this stack. True if this call ended it.</summary>
    public bool Wake() => End(s_woken);

    /// <summary>Blocks the thread. Returns if woken, and otherwise throws what ended the wait.</summary>
    public void Park()
    {
        try
        {
            // End sets the outcome and then reads this flag, so one of us sees the other.
            Interlocked.Exchange(ref _blocksThread, 1);
            if (!IsOver)
            {
                Register();
                Block();
            }
        }
        catch (ThreadInterruptedException) when (!SafePoint.IsExplored)
        {
            if (End(s_cancelled))
            {
                throw;
            }

            // The outcome came first, and may carry a value. The interrupt is left for the next wait.
            Thread.CurrentThread.Interrupt();
        }
        finally
        {
            Release();
        }

        if (_outcome is Exception thrown)
        {
            SafePoint.Raise(thrown);
        }

        ThrowUnlessWoken();
    }

    /// <summary>As <see cref="Park"/>, without a thread. The result must be awaited, which releases the registrations.</summary>
    public ValueTask ParkAsync()
    {
        if (!IsOver)
        {
            Register();
            if (kind is WaitKind.Transaction or WaitKind.MVar && !SafePoint.IsExplored)
            {
                _watchdog = new Watchdog(this);
            }
        }

        return new ValueTask(this, _completion.Version);
    }

    ValueTaskSourceStatus IValueTaskSource.GetStatus(short token) =>
        _completion.GetStatus(token) == ValueTaskSourceStatus.Pending ? ValueTaskSourceStatus.Pending
        : _outcome == s_woken ? ValueTaskSourceStatus.Succeeded
        : _outcome is Exception and not OperationCanceledException ? ValueTaskSourceStatus.Faulted
        : ValueTaskSourceStatus.Canceled;

    void IValueTaskSource.OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags)
    {
        (_continuation, _continuationState) = (continuation, state);
        try
        {
            _completion.OnCompleted(continuation, state, token, flags);
        }
        catch (ThreadInterruptedException) when (!SafePoint.IsExplored)
        {
            QueueContinuation();
        }
    }

    [StackTraceHidden]
    void IValueTaskSource.GetResult(short token)
    {
        Release();
        ThrowUnlessWoken();
    }

    protected override bool Accept(Throw thrown) => End(thrown.Exception);

    private bool End(object outcome)
    {
        if (Interlocked.CompareExchange(ref _outcome, outcome, null) is not null)
        {
            return false;
        }

        if (Volatile.Read(ref _blocksThread) != 0)
        {
            using var held = Held.Lock(this);
            Monitor.Pulse(this);
            return true;
        }

        try
        {
            _completion.SetResult(true);
        }
        catch (ThreadInterruptedException) when (!SafePoint.IsExplored)
        {
            QueueContinuation();
        }

        return true;
    }

    /// <summary>For when an interrupt struck while the thread pool's queue was locked, and the completion dropped the continuation.</summary>
    private void QueueContinuation()
    {
        Unbroken.Queue(this, _ => _continuation!(_continuationState));
        Thread.CurrentThread.Interrupt();
    }

    private void Block()
    {
        lock (this)
        {
            while (!IsOver)
            {
                Monitor.Wait(this);
            }
        }
    }

    private void Register()
    {
        Enlist(Flow.Current);
        if (cancellationToken.CanBeCanceled)
        {
            _registration = Unbroken.Call(
                (Token: cancellationToken, Waiter: this),
                static wait => wait.Token.UnsafeRegister(static waiter => ((Waiter)waiter!).End(s_cancelled), wait.Waiter));
        }
    }

    private void Release()
    {
        Delist();
        _watchdog?.Dismiss();
        _watchdog = null;
        if (cancellationToken.CanBeCanceled)
        {
            Unbroken.Call(_registration, static registration => registration.Unregister());
            _registration = default;
        }
    }

    [StackTraceHidden]
    private void ThrowUnlessWoken()
    {
        if (_outcome != s_woken)
        {
            ExceptionDispatchInfo.Throw(_outcome as Exception ?? new OperationCanceledException(cancellationToken));
        }
    }

    private void GiveUp() =>
        End(kind == WaitKind.MVar ? new BlockedIndefinitelyOnMVarException() : new BlockedIndefinitelyOnStmException());

    /// <summary>
    /// Only its waiter refers to it, and only what could end the wait refers to the waiter: variables, token
    /// and fiber. So it is finalized just when nothing can. It is a separate object so that waiters which
    /// never park, or which block a thread, do not pay for a finalizer.
    /// </summary>
    private sealed class Watchdog(Waiter waiter)
    {
        ~Watchdog() => waiter.GiveUp();

        [SuppressMessage("Usage", "CA1816", Justification = "It holds no resource: the finalizer is its whole purpose.")]
        public void Dismiss() => GC.SuppressFinalize(this);
    }
}
