namespace Stm.Effects;

// The forms that an IO action takes. None is changed by running it, so a long loop leaves nothing behind.
internal sealed class PureNode<T>(T value) : Eff<IO, T>
{
    public T Value { get; } = value;

    internal override Eff? Step(Interpreter interpreter) => interpreter.Return(Value);
}

internal sealed class DelegateNode<T>(Func<T> function) : Eff<IO, T>
{
    internal override Eff? Step(Interpreter interpreter) => interpreter.Return(function());
}

internal sealed class BindNode<T, TResult>(Eff<IO, T> source, Func<T, Eff<IO, TResult>> next) : Eff<IO, TResult>
{
    internal override Eff? Step(Interpreter interpreter)
    {
        interpreter.Push(next);
        return source;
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
