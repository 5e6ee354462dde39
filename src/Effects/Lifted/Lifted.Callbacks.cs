namespace Stm.Effects;

public static partial class Lifted
{
    extension<TMonad>(TMonad)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>Runs the body as the callback of a with-style method, and goes on from the callback's result that the method returns.</summary>
        /// <param name="with">Calls the method with the callback that it is given: <c>use => pool.WithConnectionAsync(use)</c>.</param>
        /// <param name="body">Starts from the current state on each call. Write out its parameter's type.</param>
        public static Eff<TMonad, T> LiftWith<TArgument, T>(
            Func<Func<TArgument, Task<Eff<TMonad, T>>>, Task<Eff<TMonad, T>>> with, Func<TArgument, Eff<TMonad, T>> body)
        {
            ArgumentNullException.ThrowIfNull(with);
            ArgumentNullException.ThrowIfNull(body);
            return Peeling.Control<TMonad, T>(runner => with(argument => runner.Run(TMonad.Pure(argument).Bind(body))));
        }

        /// <summary><c>LiftWith</c> for a with-style function in <see cref="IO"/>.</summary>
        public static Eff<TMonad, T> LiftWith<TArgument, T>(
            Func<Func<TArgument, Eff<IO, Eff<TMonad, T>>>, Eff<IO, Eff<TMonad, T>>> with, Func<TArgument, Eff<TMonad, T>> body)
        {
            ArgumentNullException.ThrowIfNull(with);
            ArgumentNullException.ThrowIfNull(body);
            return TMonad.Peel<T>().Bind(peeled => TMonad.LiftIO(Require.Returned(with(argument => peeled(TMonad.Pure(argument).Bind(body)))))).Join();
        }

        /// <summary><c>LiftWith</c> for a method whose callback has two parameters.</summary>
        public static Eff<TMonad, T> LiftWith2<TFirst, TSecond, T>(
            Func<Func<TFirst, TSecond, Task<Eff<TMonad, T>>>, Task<Eff<TMonad, T>>> with, Func<TFirst, TSecond, Eff<TMonad, T>> body) =>
            LiftWith(Pairing(with), Paired(body));

        /// <summary><c>LiftWith</c> for a function in <see cref="IO"/> whose callback has two parameters.</summary>
        public static Eff<TMonad, T> LiftWith2<TFirst, TSecond, T>(
            Func<Func<TFirst, TSecond, Eff<IO, Eff<TMonad, T>>>, Eff<IO, Eff<TMonad, T>>> with, Func<TFirst, TSecond, Eff<TMonad, T>> body) =>
            LiftWith(Pairing(with), Paired(body));
    }

    private static Func<Func<(TFirst, TSecond), T>, T> Pairing<TFirst, TSecond, T>(Func<Func<TFirst, TSecond, T>, T> with)
    {
        ArgumentNullException.ThrowIfNull(with);
        return callback => with((first, second) => callback((first, second)));
    }

    private static Func<(TFirst, TSecond), T> Paired<TFirst, TSecond, T>(Func<TFirst, TSecond, T> body)
    {
        ArgumentNullException.ThrowIfNull(body);
        return pair => body(pair.Item1, pair.Item2);
    }
}
