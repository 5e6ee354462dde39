using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>
/// A wait that is handed to its caller as a task. It completes the task by hand: an <c>async</c> method around a
/// <see cref="Waiter"/> would double the cost of a join, and can fail only by throwing, which costs more than all
/// the rest of a cancellation.
/// </summary>
internal abstract class Promise<T> : Wait
{
    private AsyncTaskMethodBuilder<T> _builder = AsyncTaskMethodBuilder<T>.Create();
    private int _isOver;

    public sealed override bool IsOver => Volatile.Read(ref _isOver) != 0;

    /// <summary>A safe point, and then the wait.</summary>
    public Task<T> Start()
    {
        var task = _builder.Task;
        try
        {
            SafePoint.Poll();
            Enlist(Flow.Current);
            Subscribe();
        }
        catch (Exception failure)
        {
            if (Claim())
            {
                Fail(failure);
            }
        }

        // Whoever ended the wait meanwhile may have unsubscribed too early.
        if (IsOver)
        {
            Unsubscribe();
        }

        return task;
    }

    /// <summary>Ends the wait, unless a throw already has.</summary>
    /// <param name="inline">Whether the task's continuation may run on this stack.</param>
    public void Wake(bool inline)
    {
        if (!Claim())
        {
            return;
        }

        if (inline)
        {
            Complete();
        }
        else
        {
            Unbroken.Queue(this, static promise => ((Promise<T>)promise!).Complete());
        }
    }

    /// <summary>Arranges for <see cref="Wake"/> to be called. Ends with a full fence.</summary>
    protected abstract void Subscribe();

    /// <summary>Undoes <see cref="Subscribe"/>, as far as that has got. It may be called twice, on two threads.</summary>
    protected abstract void Unsubscribe();

    /// <summary>What the task gives, or throws, once woken.</summary>
    protected abstract T GetResult();

    protected sealed override bool Accept(Throw thrown)
    {
        if (!Claim())
        {
            return false;
        }

        Unbroken.Queue(thrown.Exception, exception => Fail((Exception)exception!));
        return true;
    }

    private bool Claim() => Interlocked.Exchange(ref _isOver, 1) == 0;

    private void Complete()
    {
        T result;
        try
        {
            result = GetResult();
        }
        catch (Exception failure)
        {
            Fail(failure);
            return;
        }

        Release();
        _builder.SetResult(result);
    }

    private void Fail(Exception exception)
    {
        Release();
        _builder.SetException(exception);
    }

    private void Release()
    {
        Delist();
        Unsubscribe();
    }
}
