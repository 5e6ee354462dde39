namespace Stm.Effects;

// The forms that an IO action takes. None is changed by running it, so a long loop leaves nothing behind.
internal sealed class PureNode<T>(T value) : Eff<IO, T>
{
    public T Value { get; } = value;

    internal override Eff? Step(Interpreter interpreter) => interpreter.Return(Value);
}

internal sealed class DelegateNode<T>(Func<T> function) : Eff<IO, T>
{
    public Func<T> Function { get; } = function;

    internal override Eff? Step(Interpreter interpreter) => interpreter.Return(Function());
}

/// <summary>Runs a source, and waits in the interpreter's frames for its result.</summary>
internal abstract class SequenceNode<T, TResult>(Eff<IO, T> source) : Eff<IO, TResult>, IContinuation<T>
{
    public Eff<IO, T> Source { get; } = source;

    public abstract Eff? Resume(Interpreter interpreter, T value);

    internal sealed override Eff? Step(Interpreter interpreter)
    {
        if (Source is DelegateNode<T> call)
        {
            return Resume(interpreter, call.Function());
        }

        interpreter.Push(this);
        return interpreter.PushChain(Source);
    }
}

/// <remarks>
/// A long chain is built by a loop, so its links all have one type. Going down it in <c>PushChain</c> and back up in
/// <c>Resume</c> by that type saves three virtual calls for each link.
/// </remarks>
internal sealed class BindNode<T, TResult>(Eff<IO, T> source, Func<T, Eff<IO, TResult>> next) : SequenceNode<T, TResult>(source)
{
    private readonly Func<T, Eff<IO, TResult>> _next = next;

    public override Eff? Resume(Interpreter interpreter, T value)
    {
        var action = _next(value);
        while (action is PureNode<TResult> pure && interpreter.PopIf<BindNode<TResult, TResult>>() is { } link)
        {
            action = link._next(pure.Value);
        }

        return action;
    }
}

internal sealed class MapNode<T, TResult>(Eff<IO, T> source, Func<T, TResult> selector) : SequenceNode<T, TResult>(source)
{
    public override Eff? Resume(Interpreter interpreter, T value) => interpreter.Pass(selector(value));
}

/// <summary>One <c>from</c> of a query, without the two closures that a bind and a map would need.</summary>
internal sealed class QueryNode<T, TNext, TResult>(Eff<IO, T> source, Func<T, Eff<IO, TNext>> next, Func<T, TNext, TResult> selector)
    : SequenceNode<T, TResult>(source)
{
    public override Eff? Resume(Interpreter interpreter, T value)
    {
        interpreter.Push(new Projection(value, selector));
        return next(value);
    }

    private sealed class Projection(T first, Func<T, TNext, TResult> selector) : IContinuation<TNext>
    {
        public Eff? Resume(Interpreter interpreter, TNext value) => interpreter.Pass(selector(first, value));
    }
}

/// <summary>A bind whose source is a known value, and so needs no frame.</summary>
internal sealed class ApplyNode<T, TResult>(T value, Func<T, Eff<IO, TResult>> next) : Eff<IO, TResult>
{
    internal override Eff? Step(Interpreter interpreter) => next(value);
}

/// <summary>A task to start and wait for, which may run actions of its own through <see cref="Interpreter.Nest"/>.</summary>
internal sealed class BlockNode<T>(Func<Interpreter, Task<T>> start) : Eff<IO, T>
{
    internal override Eff? Step(Interpreter interpreter) =>
        interpreter.Await(start(interpreter) ?? throw new InvalidOperationException("A function returned null where a task was expected."));
}
