namespace Stm.Effects.Operators;

/// <summary>Operators for applying and composing functions. They extend every type, so they have a namespace of their own.</summary>
public static partial class FlowOperators
{
    extension<T, TResult>(T)
    {
        /// <summary>Applies a function directly: Haskell's <c>|&gt;</c>.</summary>
        public static TResult operator |(T value, Func<T, TResult> function) => Flow.Apply(value, function);
    }

    extension<TMonad, T, TResult>(Eff<TMonad, T>)
        where TMonad : IMonad<TMonad>
    {
        /// <summary>Applies a function inside an action: Haskell's <c>||&gt;</c>.</summary>
        public static Eff<TMonad, TResult> operator |(Eff<TMonad, T> source, Func<T, TResult> selector) => TMonad.Map(source, selector);
    }

    extension<TMonad, T, TResult>(Eff<TMonad, IReadOnlyList<T>>)
        where TMonad : IMonad<TMonad>
    {
        /// <summary>Applies a function inside an action and the list that it gives: Haskell's <c>|||&gt;</c>.</summary>
        public static Eff<TMonad, IReadOnlyList<TResult>> operator |(Eff<TMonad, IReadOnlyList<T>> source, Func<T, TResult> selector) => source.MapInner(selector);
    }

    extension<TMonad, TInner, T, TResult>(Eff<TMonad, Eff<TInner, T>>)
        where TMonad : IMonad<TMonad>
        where TInner : IMonad<TInner>
    {
        /// <summary>Applies a function inside an action and the action that it gives: Haskell's <c>|||&gt;</c>.</summary>
        public static Eff<TMonad, Eff<TInner, TResult>> operator |(Eff<TMonad, Eff<TInner, T>> source, Func<T, TResult> selector) => source.MapInner(selector);
    }

    extension<TMonad, T, TMiddle, TResult>(Func<T, Eff<TMonad, TMiddle>>)
        where TMonad : IMonad<TMonad>
    {
        /// <summary>Composes left to right: Haskell's <c>&gt;=&gt;</c>.</summary>
        public static Func<T, Eff<TMonad, TResult>> operator >>(Func<T, Eff<TMonad, TMiddle>> first, Func<TMiddle, Eff<TMonad, TResult>> second) =>
            first.AndThen(second);
    }

    extension<TMonad, T, TMiddle, TResult>(Func<TMiddle, Eff<TMonad, TResult>>)
        where TMonad : IMonad<TMonad>
    {
        /// <summary>Composes right to left: Haskell's <c>&lt;=&lt;</c>.</summary>
        public static Func<T, Eff<TMonad, TResult>> operator <<(Func<TMiddle, Eff<TMonad, TResult>> second, Func<T, Eff<TMonad, TMiddle>> first) =>
            second.After(first);
    }
}
