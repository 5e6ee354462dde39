using Stm.Exceptions;

namespace Stm.Effects;

public static partial class Lifted
{
    /// <summary>Waits for a forked action, and goes on from its result, state or error.</summary>
    public static Eff<TMonad, T> Wait<TMonad, T>(this Fiber<Eff<TMonad, T>> fiber)
        where TMonad : IMonadIO<TMonad> => TMonad.LiftIO(IO.FromTask(Require.NotNull(fiber).JoinAsync)).Join();

    extension<TMonad, T>(Eff<TMonad, T> body)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>Starts the body as a new fiber, from the current state and masking state. Only <c>Wait</c> brings its changes back.</summary>
        public Eff<TMonad, Fiber<Eff<TMonad, T>>> Fork()
        {
            ArgumentNullException.ThrowIfNull(body);
            return ForkWithUnmask(_ => body);
        }

        /// <summary>Interrupts the body when the limit has passed, and throws <see cref="TimeoutException"/> once it has cleaned up.</summary>
        public Eff<TMonad, T> Timeout(TimeSpan limit, TimeProvider? time = null)
        {
            Scopes.Checked(limit);
            return Peeling.Inside(body, run => Fiber.TimeoutAsync(limit, run, time));
        }

        /// <summary>Runs both from the current state, and goes on from the first to end, once the other has been cancelled.</summary>
        public Eff<TMonad, T> Race(Eff<TMonad, T> other)
        {
            ArgumentNullException.ThrowIfNull(body);
            ArgumentNullException.ThrowIfNull(other);
            return Peeling.Control<TMonad, T>(runner => Fiber.RaceAsync(() => runner.Run(body), () => runner.Run(other)));
        }

        /// <summary>Runs both from the current state, and gives both results. An exception in one cancels the other; an error value does not.</summary>
        /// <remarks>Their ends are resumed in order, so the state is the second's, and the log has the entries of both.</remarks>
        public Eff<TMonad, (T First, TOther Second)> Concurrently<TOther>(Eff<TMonad, TOther> other)
        {
            ArgumentNullException.ThrowIfNull(body);
            ArgumentNullException.ThrowIfNull(other);
            return
                from peeled in TMonad.Peel<TOther>()
                from ends in Peeling.Detached((Runner<TMonad, T> runner) => Fiber.ConcurrentlyAsync(() => runner.Run(body), () => Interpreter.Run(peeled(other))))
                from first in ends.Item1
                from second in ends.Item2
                select (first, second);
        }
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>Like <c>Timeout</c> on an action, and gives the body a token that the limit or a kill cancels.</summary>
        public static Eff<TMonad, T> Timeout<T>(TimeSpan limit, Func<CancellationToken, Eff<TMonad, T>> body, TimeProvider? time = null)
        {
            Scopes.Checked(limit);
            ArgumentNullException.ThrowIfNull(body);
            return Peeling.Control<TMonad, T>(runner => Fiber.TimeoutAsync(limit, token => runner.Run(body(token)), time));
        }

        /// <summary>Like <c>Fork</c>, and gives the body a <see cref="Restore"/> that unmasks whatever masking state it inherited.</summary>
        public static Eff<TMonad, Fiber<Eff<TMonad, T>>> ForkWithUnmask<T>(Func<Restore, Eff<TMonad, T>> body)
        {
            ArgumentNullException.ThrowIfNull(body);

            // Not nested in the forking interpreter, which the fiber may outlive.
            return TMonad.Peel<T>().Bind(peeled =>
                TMonad.LiftIO(IO.From(() => Fiber.ForkWithUnmask(unmask => Interpreter.Run(peeled(Require.Returned(body(unmask))))))));
        }
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadIO<TMonad>
    {
        /// <summary>Throws an exception to a fiber, and waits until it has been raised there.</summary>
        public static Eff<TMonad, Unit> ThrowTo(Fiber fiber, Exception exception)
        {
            ArgumentNullException.ThrowIfNull(fiber);
            var stored = new StoredFailure(Require.NotNull(exception));
            return TMonad.LiftIO(IO.FromTask(() => fiber.ThrowToAsync(stored.Renew())));
        }

        /// <summary>Throws <see cref="ThreadKilledException"/> to a fiber, and waits until it has been raised there.</summary>
        public static Eff<TMonad, Unit> Kill(Fiber fiber) => TMonad.LiftIO(IO.FromTask(Require.NotNull(fiber).KillAsync));

        /// <summary>Kills a fiber, and waits until it has ended.</summary>
        public static Eff<TMonad, Unit> Cancel(Fiber fiber) => TMonad.LiftIO(IO.FromTask(Require.NotNull(fiber).CancelAsync));

        /// <summary>Waits, interruptibly.</summary>
        public static Eff<TMonad, Unit> Delay(TimeSpan delay, TimeProvider? time = null)
        {
            Scopes.Checked(delay);
            return TMonad.LiftIO(IO.FromTask(() => Fiber.DelayAsync(delay, time)));
        }
    }
}
