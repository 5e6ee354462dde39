using Stm.Exceptions;

namespace Stm.Effects;

/// <summary>Conditions, loops, traversals and composition, in any monad.</summary>
public static partial class Flow
{
    /// <summary>Runs the action if the condition holds.</summary>
    public static Eff<TMonad, Unit> When<TMonad>(bool condition, Eff<TMonad, Unit> action)
        where TMonad : IMonad<TMonad>
    {
        ArgumentNullException.ThrowIfNull(action);
        return condition ? action : TMonad.Pure(Unit.Value);
    }

    /// <summary>Runs the action unless the condition holds.</summary>
    public static Eff<TMonad, Unit> Unless<TMonad>(bool condition, Eff<TMonad, Unit> action)
        where TMonad : IMonad<TMonad> => When(!condition, action);

    /// <summary>Runs the condition, then one of two actions.</summary>
    public static Eff<TMonad, T> IfM<TMonad, T>(this Eff<TMonad, bool> condition, Eff<TMonad, T> then, Eff<TMonad, T> otherwise)
        where TMonad : IMonad<TMonad>
    {
        ArgumentNullException.ThrowIfNull(then);
        ArgumentNullException.ThrowIfNull(otherwise);
        return Require.NotNull(condition).Bind(holds => holds ? then : otherwise);
    }

    /// <summary>Runs the condition, then the action if it holds.</summary>
    public static Eff<TMonad, Unit> WhenM<TMonad>(this Eff<TMonad, bool> condition, Eff<TMonad, Unit> action)
        where TMonad : IMonad<TMonad> => condition.IfM(Require.NotNull(action), TMonad.Pure(Unit.Value));

    /// <summary>Runs the condition, then the action unless it holds.</summary>
    public static Eff<TMonad, Unit> UnlessM<TMonad>(this Eff<TMonad, bool> condition, Eff<TMonad, Unit> action)
        where TMonad : IMonad<TMonad> => condition.IfM(TMonad.Pure(Unit.Value), Require.NotNull(action));

    /// <summary>Runs an action, then the action that it gives.</summary>
    public static Eff<TMonad, T> Join<TMonad, T>(this Eff<TMonad, Eff<TMonad, T>> nested)
        where TMonad : IMonad<TMonad> => Require.NotNull(nested).Bind(static inner => inner);

    /// <summary>Repeats the action, in flat memory, until it fails or is interrupted. There is a safe point between turns.</summary>
    public static Eff<TMonad, Unit> Forever<TMonad, T>(this Eff<TMonad, T> action)
        where TMonad : IMonad<TMonad> => Require.NotNull(action).Map(static _ => true).WhileM();

    /// <summary>Repeats the action while it gives true. There is a safe point between turns.</summary>
    public static Eff<TMonad, Unit> WhileM<TMonad>(this Eff<TMonad, bool> condition)
        where TMonad : IMonad<TMonad>
    {
        var turn = Require.NotNull(condition).Map(static again => again ? Either<Unit, Unit>.Left(default) : Either<Unit, Unit>.Right(default));
        return LoopM(Unit.Value, _ => turn);
    }

    /// <summary>Runs the body for as long as the condition, which runs first, gives true. There is a safe point between turns.</summary>
    public static Eff<TMonad, Unit> WhileM<TMonad, T>(this Eff<TMonad, bool> condition, Eff<TMonad, T> body)
        where TMonad : IMonad<TMonad> => condition.IfM(Require.NotNull(body).Map(static _ => true), TMonad.Pure(false)).WhileM();

    /// <summary>Repeats a step: a left value is the next step's input, and a right one the result. There is a safe point between turns.</summary>
    public static Eff<TMonad, T> LoopM<TMonad, TState, T>(TState seed, Func<TState, Eff<TMonad, Either<TState, T>>> step)
        where TMonad : IMonad<TMonad>
    {
        ArgumentNullException.ThrowIfNull(step);
        return TMonad.Defer(() => Turn(seed));

        Eff<TMonad, T> Turn(TState state) => Require.Returned(step(state)).Bind(outcome => outcome.Match(Again, TMonad.Pure));

        Eff<TMonad, T> Again(TState state)
        {
            // Otherwise nothing could end a loop that never waits.
            Fiber.Checkpoint();
            return Turn(state);
        }
    }

    /// <summary>Composes two functions that give actions, left to right: Haskell's <c>&gt;=&gt;</c>.</summary>
    public static Func<T, Eff<TMonad, TResult>> AndThen<TMonad, T, TMiddle, TResult>(
        this Func<T, Eff<TMonad, TMiddle>> first, Func<TMiddle, Eff<TMonad, TResult>> second)
        where TMonad : IMonad<TMonad>
    {
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);

        // Through a bind, so that a long chain of compositions does not call itself on the stack.
        return value => TMonad.Pure(value).Bind(first).Bind(second);
    }

    /// <summary>Composes two functions that give actions, right to left: Haskell's <c>&lt;=&lt;</c>.</summary>
    public static Func<T, Eff<TMonad, TResult>> After<TMonad, T, TMiddle, TResult>(
        this Func<TMiddle, Eff<TMonad, TResult>> second, Func<T, Eff<TMonad, TMiddle>> first)
        where TMonad : IMonad<TMonad> => first.AndThen(second);

    /// <summary>Applies a function directly. <see cref="Eff{TMonad, T}.Map"/> applies one inside an action, and <c>MapInner</c> inside two layers.</summary>
    public static TResult Apply<T, TResult>(T value, Func<T, TResult> function) => Require.NotNull(function)(value);

    /// <summary>Applies a function inside an action that gives an action.</summary>
    public static Eff<TMonad, Eff<TInner, TResult>> MapInner<TMonad, TInner, T, TResult>(this Eff<TMonad, Eff<TInner, T>> source, Func<T, TResult> selector)
        where TMonad : IMonad<TMonad>
        where TInner : IMonad<TInner> => MapLayer(source, selector, static (inner, selector) => Require.Returned(inner).Map(selector));

    /// <summary>Applies a function to each item of an action's result.</summary>
    public static Eff<TMonad, IReadOnlyList<TResult>> MapInner<TMonad, T, TResult>(this Eff<TMonad, IReadOnlyList<T>> source, Func<T, TResult> selector)
        where TMonad : IMonad<TMonad> => MapLayer(source, selector, static IReadOnlyList<TResult> (items, selector) => [.. items.Select(selector)]);

    /// <summary>Applies a function to an action's result, if it has one.</summary>
    public static Eff<TMonad, Option<TResult>> MapInner<TMonad, T, TResult>(this Eff<TMonad, Option<T>> source, Func<T, TResult> selector)
        where TMonad : IMonad<TMonad> => MapLayer(source, selector, static (option, selector) => option.Map(selector));

    /// <summary>Applies a function to an action's result, if it is a right value.</summary>
    public static Eff<TMonad, Either<TLeft, TResult>> MapInner<TMonad, TLeft, T, TResult>(this Eff<TMonad, Either<TLeft, T>> source, Func<T, TResult> selector)
        where TMonad : IMonad<TMonad> => MapLayer(source, selector, static (either, selector) => either.Map(selector));

    private static Eff<TMonad, TMapped> MapLayer<TMonad, TLayer, T, TResult, TMapped>(
        Eff<TMonad, TLayer> source, Func<T, TResult> selector, Func<TLayer, Func<T, TResult>, TMapped> map)
        where TMonad : IMonad<TMonad>
    {
        ArgumentNullException.ThrowIfNull(selector);
        return TMonad.Map(source, layer => map(layer, selector));
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonad<TMonad>
    {
        /// <inheritdoc cref="IMonad{TSelf}.Defer"/>
        public static Eff<TMonad, T> Defer<T>(Func<Eff<TMonad, T>> build) => TMonad.Defer(build);
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadPlus<TMonad>
    {
        /// <summary>Ends this branch unless the condition holds.</summary>
        public static Eff<TMonad, Unit> Guard(bool condition) => condition ? TMonad.Pure(Unit.Value) : TMonad.Empty<Unit>();
    }
}
