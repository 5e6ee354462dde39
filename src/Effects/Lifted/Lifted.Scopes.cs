using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm.Effects;

public static partial class Lifted
{
    /// <summary>Starts the body as a child of the scope, from the current state and masking state. Only <c>Wait</c> brings its changes back.</summary>
    /// <remarks>An exception in the child fails the scope. An error value does not.</remarks>
    public static Eff<TMonad, Fiber<Eff<TMonad, T>>> Fork<TMonad, T>(this FiberScope scope, Eff<TMonad, T> body)
        where TMonad : IMonadPeel<TMonad>
    {
        ArgumentNullException.ThrowIfNull(scope);
        ArgumentNullException.ThrowIfNull(body);
        return TMonad.Peel<T>().Bind(peeled => TMonad.LiftIO(IO.From(() => scope.Fork(() => Interpreter.Run(peeled(body))))));
    }

    /// <summary>Runs an action for every item from the current state, a limited number at a time, and gives the results in order.</summary>
    /// <remarks>As with <c>Concurrently</c>, an exception cancels the rest and an error value does not. Their ends are resumed in order.</remarks>
    public static Eff<TMonad, IReadOnlyList<TResult>> MapConcurrently<TMonad, T, TResult>(
        this IEnumerable<T> items, int maxConcurrency, Func<T, Eff<TMonad, TResult>> action)
        where TMonad : IMonadPeel<TMonad>
    {
        ArgumentNullException.ThrowIfNull(items);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxConcurrency);
        ArgumentNullException.ThrowIfNull(action);
        return Peeling.Detached((Runner<TMonad, TResult> runner) => Fiber.MapConcurrentlyAsync(items, maxConcurrency, item => runner.Run(action(item))))
            .Bind(static ends => ends.Sequence());
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>Runs the body with a new <see cref="FiberScope"/>, and goes on from the body's state once all its children have ended.</summary>
        /// <remarks>A body that stops with an error value has not failed, so the scope still waits for its children.</remarks>
        public static Eff<TMonad, T> WithScope<T>(Func<FiberScope, Eff<TMonad, T>> body)
        {
            ArgumentNullException.ThrowIfNull(body);
            return Peeling.Control<TMonad, T>(runner => FiberScope.RunAsync(scope => runner.Run(body(scope))));
        }

        /// <summary>Runs all from the current state, and goes on from the first to end without an exception. Throws if none does.</summary>
        /// <remarks>An error value is no exception, so it can win.</remarks>
        public static Eff<TMonad, T> FirstSuccess<T>(params IEnumerable<Eff<TMonad, T>> alternatives)
        {
            var all = Combinators.Checked(alternatives);
            return Peeling.Control<TMonad, T>(runner => Fiber.FirstSuccessAsync(all.Select(Func<Task<Eff<TMonad, T>>> (action) => () => runner.Run(action))));
        }
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadIO<TMonad>
    {
        /// <summary>If the fiber fails with an exception, throws a <see cref="LinkedFiberException"/> to the one that runs this action.</summary>
        public static Eff<TMonad, Unit> Link(Fiber fiber) => TMonad.LiftIO(IO.From(Require.NotNull(fiber).Link));

        /// <summary>Kills the scope's children without failing it.</summary>
        [OverloadResolutionPriority(-1)]
        public static Eff<TMonad, Unit> Cancel(FiberScope scope) => TMonad.LiftIO(IO.From(Require.NotNull(scope).Cancel));
    }
}
