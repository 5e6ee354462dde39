using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>The state or the result of a body that has none.</summary>
internal readonly struct Nothing;

/// <summary>Makes a <see cref="Body{TState, TResult}"/> from each kind of delegate that takes a transaction.</summary>
internal static class Body
{
    public static Body<Nothing, Nothing> Of(Action<Tx> body) => new(body, default);

    public static Body<Nothing, T> Of<T>(Func<Tx, T> body) => new(body, default);

    public static Body<TState, Nothing> Of<TState>(TState state, Action<Tx, TState> body) => new(body, state);

    public static Body<TState, T> Of<TState, T>(TState state, Func<Tx, TState, T> body) => new(body, state);
}

/// <summary>One shape for the four kinds of delegate, so that the code that runs them exists once.</summary>
/// <remarks>
/// The type arguments say which kind it is, and the JIT keeps that call alone. An interface with four structs would
/// need no casts, but in shared generic code it costs a dictionary look-up and a further indirect call.
/// </remarks>
internal readonly struct Body<TState, TResult>(Delegate code, TState state)
{
    public Delegate Code => code;

    public TState State => state;

    /// <summary>Runs it for a caller that looks at the verdict before the result. See <see cref="Tx.IsWholeBody"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TResult Invoke(Log log) => Invoke(new Tx(log, code));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TResult Invoke(Tx tx)
    {
        if (typeof(TResult) != typeof(Nothing))
        {
            return typeof(TState) == typeof(Nothing)
                ? Unsafe.As<Func<Tx, TResult>>(code)(tx)
                : Unsafe.As<Func<Tx, TState, TResult>>(code)(tx, state);
        }

        if (typeof(TState) == typeof(Nothing))
        {
            Unsafe.As<Action<Tx>>(code)(tx);
        }
        else
        {
            Unsafe.As<Action<Tx, TState>>(code)(tx, state);
        }

        return default!;
    }
}
