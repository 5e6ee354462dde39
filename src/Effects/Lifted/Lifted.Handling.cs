using Stm.Exceptions;

namespace Stm.Effects;

/// <summary>The operations of <c>Stm.Exceptions</c> and <c>Stm</c>, for any stack of effects.</summary>
/// <remarks>
/// Those that wrap an action are called on it: <c>body.Catch(...)</c>. The others are called on the monad:
/// <c>App.Throw(e)</c>, or <c>Lifted.Throw&lt;TMonad&gt;(e)</c> where the monad is a type parameter.
/// </remarks>
public static partial class Lifted
{
    private delegate Task<T> CatchJustAsync<T, TException>(Func<TException, bool> predicate, Func<Task<T>> body, Func<TException, Task<T>> handler);

    private delegate Task<Outcome<T, TException>> TryJustAsync<T, TException>(Func<TException, bool> predicate, Func<Task<T>> body)
        where TException : Exception;

    extension<TMonad, T>(Eff<TMonad, T> body)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>If the body throws a <typeparamref name="TException"/>, runs the handler, masked, from the state before the body.</summary>
        /// <remarks>A handler for <see cref="Exception"/> swallows a kill. <c>SafeCatch</c> does not.</remarks>
        public Eff<TMonad, T> Catch<TException>(Func<TException, Eff<TMonad, T>> handler)
            where TException : Exception => body.CatchJust(static _ => true, handler);

        /// <summary>Like <c>Catch</c>, only for exceptions that the predicate accepts.</summary>
        public Eff<TMonad, T> CatchJust<TException>(Func<TException, bool> predicate, Func<TException, Eff<TMonad, T>> handler)
            where TException : Exception => CatchWith(Handling.CatchJustAsync, body, predicate, handler);

        /// <summary>Like <c>Catch</c>, only for exceptions from which the selector takes a value, which the handler gets.</summary>
        public Eff<TMonad, T> CatchJust<TException, TSelected>(Func<TException, Option<TSelected>> selector, Func<TSelected, Eff<TMonad, T>> handler)
            where TException : Exception => CatchSelected(Handling.CatchJustAsync, body, selector, handler);

        /// <summary>Like <c>Catch</c> with the first clause that matches. What one clause throws, the others do not catch.</summary>
        public Eff<TMonad, T> Catches(params IEnumerable<Handler<TMonad, T>> handlers) => CatchesWith(Handling.CatchesAsync, body, handlers);

        /// <summary>Gives any exception, a kill included, as a left value, with the state from before the body.</summary>
        public Eff<TMonad, Either<Exception, T>> Try() => body.Try<TMonad, T, Exception>();

        /// <summary>Gives a <typeparamref name="TException"/> as a left value, with the state from before the body.</summary>
        /// <param name="predicate">Which of them to catch; all if null. Its parameter's type saves writing out the type arguments.</param>
        public Eff<TMonad, Either<TException, T>> Try<TException>(Func<TException, bool>? predicate = null)
            where TException : Exception => TryWith(Handling.TryJustAsync, body, predicate);

        /// <summary>Like <c>Try</c>, only for exceptions from which the selector takes a value, which becomes the left one.</summary>
        public Eff<TMonad, Either<TSelected, T>> TryJust<TException, TSelected>(Func<TException, Option<TSelected>> selector)
            where TException : Exception => TrySelected(Handling.TryJustAsync, body, selector);

        /// <summary>Adds the annotation to any exception that leaves the body, other than a cancellation.</summary>
        public Eff<TMonad, T> Annotate(object annotation)
        {
            ArgumentNullException.ThrowIfNull(annotation);
            return Peeling.Inside(body, run => Handling.AnnotateAsync(annotation, run));
        }

        /// <summary>Throws what <paramref name="map"/> makes of a <typeparamref name="TException"/> in its place. Cancellations pass.</summary>
        public Eff<TMonad, T> MapException<TException>(Func<TException, Exception> map)
            where TException : Exception
        {
            ArgumentNullException.ThrowIfNull(map);
            return Peeling.Inside(body, run => Handling.MapExceptionAsync(map, run));
        }
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary><c>Catch</c> with the handler first.</summary>
        public static Eff<TMonad, T> Handle<T, TException>(Func<TException, Eff<TMonad, T>> handler, Eff<TMonad, T> body)
            where TException : Exception => body.Catch(handler);

        /// <summary><c>CatchJust</c> with the body last.</summary>
        public static Eff<TMonad, T> HandleJust<T, TException>(Func<TException, bool> predicate, Func<TException, Eff<TMonad, T>> handler, Eff<TMonad, T> body)
            where TException : Exception => body.CatchJust(predicate, handler);

        /// <summary><c>CatchJust</c> with the body last.</summary>
        public static Eff<TMonad, T> HandleJust<T, TException, TSelected>(
            Func<TException, Option<TSelected>> selector, Func<TSelected, Eff<TMonad, T>> handler, Eff<TMonad, T> body)
            where TException : Exception => body.CatchJust(selector, handler);

        /// <summary>Makes a clause for <c>Catches</c>.</summary>
        public static Handler<TMonad, T> On<T, TException>(Func<TException, Eff<TMonad, T>> handler)
            where TException : Exception
        {
            ArgumentNullException.ThrowIfNull(handler);
            return new(runner => Handler.For((TException exception) => runner.Run(handler(exception))));
        }
    }

    private static Eff<TMonad, T> CatchWith<TMonad, T, TException>(
        CatchJustAsync<Eff<TMonad, T>, TException> catching, Eff<TMonad, T> body, Func<TException, bool> predicate, Func<TException, Eff<TMonad, T>> handler)
        where TMonad : IMonadPeel<TMonad>
    {
        ArgumentNullException.ThrowIfNull(body);
        ArgumentNullException.ThrowIfNull(predicate);
        ArgumentNullException.ThrowIfNull(handler);
        return Peeling.Control<TMonad, T>(runner => catching(predicate, () => runner.Run(body), exception => runner.Run(handler(exception))));
    }

    private static Eff<TMonad, T> CatchSelected<TMonad, T, TException, TSelected>(
        CatchJustAsync<Eff<TMonad, T>, TException> catching,
        Eff<TMonad, T> body,
        Func<TException, Option<TSelected>> selector,
        Func<TSelected, Eff<TMonad, T>> handler)
        where TMonad : IMonadPeel<TMonad>
    {
        ArgumentNullException.ThrowIfNull(body);
        ArgumentNullException.ThrowIfNull(selector);
        ArgumentNullException.ThrowIfNull(handler);
        return TMonad.Defer(() =>
        {
            var selected = default(TSelected);
            return CatchWith(catching, body, exception => selector(exception).TryGetValue(out selected), _ => handler(selected!));
        });
    }

    private static Eff<TMonad, T> CatchesWith<TMonad, T>(
        Func<Func<Task<Eff<TMonad, T>>>, IEnumerable<Handler<Eff<TMonad, T>>>, Task<Eff<TMonad, T>>> catching,
        Eff<TMonad, T> body,
        IEnumerable<Handler<TMonad, T>> handlers)
        where TMonad : IMonadPeel<TMonad>
    {
        ArgumentNullException.ThrowIfNull(body);
        var clauses = Require.NotNull(handlers).Select(static handler => handler ?? throw new ArgumentException("One of the handlers is null.", nameof(handlers))).ToArray();
        return Peeling.Control<TMonad, T>(runner => catching(() => runner.Run(body), clauses.Select(clause => clause.Lower(runner))));
    }

    private static Eff<TMonad, Either<TException, T>> TryWith<TMonad, T, TException>(
        TryJustAsync<Eff<TMonad, Either<TException, T>>, TException> trying, Eff<TMonad, T> body, Func<TException, bool>? predicate)
        where TMonad : IMonadPeel<TMonad>
        where TException : Exception => Peeling.Inside(Require.NotNull(body).Map(Either<TException, T>.Right), async run =>
        {
            var outcome = await trying(predicate ?? (static _ => true), run).ConfigureAwait(false);
            return outcome.IsSuccess ? outcome.Value : TMonad.Pure(Either<TException, T>.Left(outcome.Exception));
        });

    private static Eff<TMonad, Either<TSelected, T>> TrySelected<TMonad, T, TException, TSelected>(
        TryJustAsync<Eff<TMonad, Either<TException, T>>, TException> trying, Eff<TMonad, T> body, Func<TException, Option<TSelected>> selector)
        where TMonad : IMonadPeel<TMonad>
        where TException : Exception
    {
        ArgumentNullException.ThrowIfNull(body);
        ArgumentNullException.ThrowIfNull(selector);
        return TMonad.Defer(() =>
        {
            var selected = default(TSelected);
            return TryWith(trying, body, exception => selector(exception).TryGetValue(out selected))
                .Map(outcome => outcome.Match(_ => Either<TSelected, T>.Left(selected!), Either<TSelected, T>.Right));
        });
    }
}
