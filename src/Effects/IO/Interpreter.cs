using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Stm.Effects;

/// <summary>One run of an <see cref="IO"/> action: a loop over its steps, with the continuations in an array and not on the stack.</summary>
/// <remarks>
/// It knows nothing of handlers or masks, and any exception ends it. A block such as <c>Catch</c> calls its namesake in
/// <c>Stm.Exceptions</c>, with a nested interpreter for each action inside the block.
/// </remarks>
internal abstract class Interpreter
{
    // Nested interpreters do use the thread's stack, which every garbage collection has to scan.
    private const int MaxNesting = 64;
    private const uint PassesOnStack = 16;

    [ThreadStatic]
    private static int t_nesting;

    private Frames _frames = new();
    private uint _passes;
    private bool _finished;
    private Task? _awaited;
    private Eff? _afterWait;

    // Each rethrow copies the stack trace so far, so an exception would take quadratic time to leave deeply nested
    // blocks. Every level rethrows from the innermost capture instead.
    private ExceptionDispatchInfo? _innerFailure;

    public static Task<T> Run<T>(Eff<IO, T> action) => Start(action, null);

    /// <summary>Runs an action inside the block that this interpreter is waiting for.</summary>
    public Task<T> Nest<T>(Eff<IO, T> action) => Start(action, this);

    public void Push<T>(IContinuation<T> continuation) => _frames.Push(continuation);

    public Eff<IO, T> PushChain<T>(Eff<IO, T> action) => _frames.PushChain(action);

    public TContinuation? PopIf<TContinuation>()
        where TContinuation : class => _frames.PopIf<TContinuation>();

    /// <summary>Hands a result to the newest continuation, and returns what to run next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Eff? Return<T>(T value) => _frames.IsEmpty ? Finish(value) : _frames.Pop<T>().Resume(this, value);

    /// <summary><see cref="Return"/> from inside a continuation. Now and then it goes by way of the loop, to unwind the stack.</summary>
    public Eff? Pass<T>(T value) => ++_passes % PassesOnStack == 0 ? new PureNode<T>(value) : Return(value);

    /// <summary>Goes on with the task's result, after a wait if it has none yet.</summary>
    public Eff? Await<T>(Task<T> task)
    {
        if (task.IsCompletedSuccessfully)
        {
            _innerFailure = null;
            return Return(task.Result);
        }

        _awaited = task;
        _afterWait = new BlockNode<T>(_ => task);
        return null;
    }

    private static Task<T> Start<T>(Eff<IO, T> action, Interpreter? parent)
    {
        if (t_nesting >= MaxNesting || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            return StartOnFreshStack(action, parent);
        }

        t_nesting++;
        try
        {
            return new Giving<T>().RunAsync(action, parent);
        }
        finally
        {
            t_nesting--;
        }
    }

    private static Task<T> StartOnFreshStack<T>(Eff<IO, T> action, Interpreter? parent) =>
        Task.Run(() => new Giving<T>().RunAsync(action, parent));

    private Eff? Finish<T>(T value)
    {
        ((Giving<T>)this).Result = value;
        _finished = true;
        _frames.Release();
        return null;
    }

    /// <summary>Steps until the action ends, which gives null, or has a task to wait for.</summary>
    private Task? Advance()
    {
        var next = _afterWait;
        (_awaited, _afterWait) = (null, null);
        while (next is not null)
        {
            next = next.Step(this);
        }

        return _finished ? null : _awaited ?? throw Eff.NotAnAction(null);
    }

    private ExceptionDispatchInfo? InnerFailure(Exception exception) =>
        _innerFailure is { } inner && inner.SourceException == exception ? inner : null;

    private sealed class Giving<T> : Interpreter
    {
        public T? Result { get; set; }

        public async Task<T> RunAsync(Eff<IO, T> action, Interpreter? parent)
        {
            ExceptionDispatchInfo failure;
            try
            {
                _afterWait = action;
                while (Advance() is { } task)
                {
                    await task.ConfigureAwait(false);
                }

                return Result!;
            }
            catch (Exception exception)
            {
                failure = InnerFailure(exception) ?? ExceptionDispatchInfo.Capture(exception);
            }

            if (parent is not null && parent.InnerFailure(failure.SourceException) is null)
            {
                parent._innerFailure = failure;
            }

            failure.Throw();
            return default;
        }
    }
}
