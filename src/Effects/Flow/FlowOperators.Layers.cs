using System.Runtime.CompilerServices;

namespace Stm.Effects.Operators;

// Options, eithers and lists, and every form with the function first. A function that takes any object fits several of
// these, so the priorities choose: the value on the left before the function on the left, and direct before inside.
public static partial class FlowOperators
{
    extension<T, TResult>(T)
    {
        /// <summary>Applies a function directly: Haskell's <c>&lt;|</c>.</summary>
        [OverloadResolutionPriority(-2)]
        public static TResult operator |(Func<T, TResult> function, T value) => Flow.Apply(value, function);
    }

    extension<T, TResult>(Option<T>)
    {
        /// <summary>Applies a function to a value, if there is one: Haskell's <c>||&gt;</c>.</summary>
        [OverloadResolutionPriority(-1)]
        public static Option<TResult> operator |(Option<T> source, Func<T, TResult> selector) => source.Map(selector);

        /// <summary>Applies a function to a value, if there is one: Haskell's <c>&lt;||</c>.</summary>
        [OverloadResolutionPriority(-3)]
        public static Option<TResult> operator |(Func<T, TResult> selector, Option<T> source) => source.Map(selector);
    }

    extension<TLeft, T, TResult>(Either<TLeft, T>)
    {
        /// <summary>Applies a function to a right value: Haskell's <c>||&gt;</c>.</summary>
        [OverloadResolutionPriority(-1)]
        public static Either<TLeft, TResult> operator |(Either<TLeft, T> source, Func<T, TResult> selector) => source.Map(selector);

        /// <summary>Applies a function to a right value: Haskell's <c>&lt;||</c>.</summary>
        [OverloadResolutionPriority(-3)]
        public static Either<TLeft, TResult> operator |(Func<T, TResult> selector, Either<TLeft, T> source) => source.Map(selector);
    }

    extension<T, TResult>(IReadOnlyList<T>)
    {
        /// <summary>Applies a function to each item: Haskell's <c>||&gt;</c>.</summary>
        [OverloadResolutionPriority(-1)]
        public static IReadOnlyList<TResult> operator |(IReadOnlyList<T> source, Func<T, TResult> selector) => [.. source.Select(selector)];

        /// <summary>Applies a function to each item: Haskell's <c>&lt;||</c>.</summary>
        [OverloadResolutionPriority(-3)]
        public static IReadOnlyList<TResult> operator |(Func<T, TResult> selector, IReadOnlyList<T> source) => [.. source.Select(selector)];
    }

    extension<TMonad, T, TResult>(Eff<TMonad, T>)
        where TMonad : IMonad<TMonad>
    {
        /// <summary>Applies a function inside an action: Haskell's <c>&lt;||</c>.</summary>
        [OverloadResolutionPriority(-3)]
        public static Eff<TMonad, TResult> operator |(Func<T, TResult> selector, Eff<TMonad, T> source) => TMonad.Map(source, selector);
    }

    extension<TMonad, T, TResult>(Eff<TMonad, Option<T>>)
        where TMonad : IMonad<TMonad>
    {
        /// <summary>Applies a function inside an action and the option that it gives: Haskell's <c>|||&gt;</c>.</summary>
        [OverloadResolutionPriority(-1)]
        public static Eff<TMonad, Option<TResult>> operator |(Eff<TMonad, Option<T>> source, Func<T, TResult> selector) => source.MapInner(selector);

        /// <summary>Applies a function inside an action and the option that it gives: Haskell's <c>&lt;|||</c>.</summary>
        [OverloadResolutionPriority(-3)]
        public static Eff<TMonad, Option<TResult>> operator |(Func<T, TResult> selector, Eff<TMonad, Option<T>> source) => source.MapInner(selector);
    }

    extension<TMonad, TLeft, T, TResult>(Eff<TMonad, Either<TLeft, T>>)
        where TMonad : IMonad<TMonad>
    {
        /// <summary>Applies a function inside an action and the right value that it gives: Haskell's <c>|||&gt;</c>.</summary>
        [OverloadResolutionPriority(-1)]
        public static Eff<TMonad, Either<TLeft, TResult>> operator |(Eff<TMonad, Either<TLeft, T>> source, Func<T, TResult> selector) =>
            source.MapInner(selector);

        /// <summary>Applies a function inside an action and the right value that it gives: Haskell's <c>&lt;|||</c>.</summary>
        [OverloadResolutionPriority(-3)]
        public static Eff<TMonad, Either<TLeft, TResult>> operator |(Func<T, TResult> selector, Eff<TMonad, Either<TLeft, T>> source) =>
            source.MapInner(selector);
    }

    extension<TMonad, T, TResult>(Eff<TMonad, IReadOnlyList<T>>)
        where TMonad : IMonad<TMonad>
    {
        /// <summary>Applies a function inside an action and the list that it gives: Haskell's <c>&lt;|||</c>.</summary>
        [OverloadResolutionPriority(-3)]
        public static Eff<TMonad, IReadOnlyList<TResult>> operator |(Func<T, TResult> selector, Eff<TMonad, IReadOnlyList<T>> source) =>
            source.MapInner(selector);
    }

    extension<TMonad, TInner, T, TResult>(Eff<TMonad, Eff<TInner, T>>)
        where TMonad : IMonad<TMonad>
        where TInner : IMonad<TInner>
    {
        /// <summary>Applies a function inside an action and the action that it gives: Haskell's <c>&lt;|||</c>.</summary>
        [OverloadResolutionPriority(-3)]
        public static Eff<TMonad, Eff<TInner, TResult>> operator |(Func<T, TResult> selector, Eff<TMonad, Eff<TInner, T>> source) =>
            source.MapInner(selector);
    }
}
