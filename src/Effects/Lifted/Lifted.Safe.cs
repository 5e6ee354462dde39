using Stm.Exceptions;

namespace Stm.Effects;

public static partial class Lifted
{
    extension<TMonad, T>(Eff<TMonad, T> body)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>Like <c>Catch</c>, and lets every cancellation pass.</summary>
        public Eff<TMonad, T> SafeCatch<TException>(Func<TException, Eff<TMonad, T>> handler)
            where TException : Exception => body.SafeCatchJust(static _ => true, handler);

        /// <summary>Like <c>CatchJust</c>, and lets every cancellation pass.</summary>
        public Eff<TMonad, T> SafeCatchJust<TException>(Func<TException, bool> predicate, Func<TException, Eff<TMonad, T>> handler)
            where TException : Exception => CatchWith(Safe.CatchJustAsync, body, predicate, handler);

        /// <summary>Like <c>CatchJust</c>, and lets every cancellation pass.</summary>
        public Eff<TMonad, T> SafeCatchJust<TException, TSelected>(Func<TException, Option<TSelected>> selector, Func<TSelected, Eff<TMonad, T>> handler)
            where TException : Exception => CatchSelected(Safe.CatchJustAsync, body, selector, handler);

        /// <summary>Like <c>Catches</c>, and lets every cancellation pass.</summary>
        public Eff<TMonad, T> SafeCatches(params IEnumerable<Handler<TMonad, T>> handlers) => CatchesWith(Safe.CatchesAsync, body, handlers);

        /// <summary>Like <c>Try</c>, and lets every cancellation pass.</summary>
        public Eff<TMonad, Either<Exception, T>> SafeTry() => body.SafeTry<TMonad, T, Exception>();

        /// <summary>Like <c>Try</c>, and lets every cancellation pass.</summary>
        public Eff<TMonad, Either<TException, T>> SafeTry<TException>(Func<TException, bool>? predicate = null)
            where TException : Exception => TryWith(Safe.TryJustAsync, body, predicate);

        /// <summary>Like <c>TryJust</c>, and lets every cancellation pass.</summary>
        public Eff<TMonad, Either<TSelected, T>> SafeTryJust<TException, TSelected>(Func<TException, Option<TSelected>> selector)
            where TException : Exception => TrySelected(Safe.TryJustAsync, body, selector);

        /// <summary>Runs the finalizer once, uninterruptibly, however the body ends. If both throw, the body's exception wins.</summary>
        /// <remarks>Unless the body throws, the finalizer goes on from the body's state, and its own changes and errors count.</remarks>
        public Eff<TMonad, T> SafeFinally<TIgnored>(Eff<TMonad, TIgnored> finalizer)
        {
            ArgumentNullException.ThrowIfNull(body);
            ArgumentNullException.ThrowIfNull(finalizer);
            return Peeling.Control<TMonad, T>(async runner =>
            {
                Eff<TMonad, T>? resume = null;
                await Safe.FinallyAsync(RunBodyAsync, RunFinalizerAsync).ConfigureAwait(false);
                return resume!;

                async Task RunBodyAsync() => resume = await runner.Run(body).ConfigureAwait(false);

                async Task RunFinalizerAsync()
                {
                    if (resume is null)
                    {
                        await runner.Discard(finalizer).ConfigureAwait(false);
                    }
                    else
                    {
                        resume = await runner.Run(ThenOnce(resume, finalizer.Void())).ConfigureAwait(false);
                    }
                }
            });
        }

        /// <summary>Like <c>OnException</c>, and the cleanup is uninterruptible. If both throw, the body's exception wins.</summary>
        public Eff<TMonad, T> SafeOnException<TIgnored>(Eff<TMonad, TIgnored> cleanup) =>
            CleanUpWith(Safe.OnExceptionAsync, body, Require.NotNull(cleanup));
    }

    extension<TMonad, TResource>(Eff<TMonad, TResource> acquire)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>Acquires a resource masked, uses it, and releases it as <c>SafeFinally</c> would.</summary>
        public Eff<TMonad, T> SafeBracket<TIgnored, T>(Func<TResource, Eff<TMonad, TIgnored>> release, Func<TResource, Eff<TMonad, T>> use) =>
            BracketWith(Masking.MaskAsync, static (body, cleanup) => body.SafeFinally(cleanup), acquire, release, use);

        /// <summary>Like <c>SafeBracket</c> with no resource to pass on.</summary>
        public Eff<TMonad, T> SafeBracket_<TIgnored, T>(Eff<TMonad, TIgnored> release, Eff<TMonad, T> use) =>
            acquire.SafeBracket(Always<TMonad, TResource, TIgnored>(Require.NotNull(release)), Always<TMonad, TResource, T>(Require.NotNull(use)));

        /// <summary>Like <c>BracketOnError</c>, and the release is uninterruptible. If both throw, the use's exception wins.</summary>
        public Eff<TMonad, T> SafeBracketOnError<TIgnored, T>(Func<TResource, Eff<TMonad, TIgnored>> release, Func<TResource, Eff<TMonad, T>> use) =>
            BracketWith(MaskToHandOnAsync, static (body, cleanup) => body.SafeOnException(cleanup), acquire, release, use);
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary><c>SafeCatch</c> with the handler first.</summary>
        public static Eff<TMonad, T> SafeHandle<T, TException>(Func<TException, Eff<TMonad, T>> handler, Eff<TMonad, T> body)
            where TException : Exception => body.SafeCatch(handler);

        /// <summary><c>SafeCatchJust</c> with the body last.</summary>
        public static Eff<TMonad, T> SafeHandleJust<T, TException>(Func<TException, bool> predicate, Func<TException, Eff<TMonad, T>> handler, Eff<TMonad, T> body)
            where TException : Exception => body.SafeCatchJust(predicate, handler);

        /// <summary><c>SafeCatchJust</c> with the body last.</summary>
        public static Eff<TMonad, T> SafeHandleJust<T, TException, TSelected>(
            Func<TException, Option<TSelected>> selector, Func<TSelected, Eff<TMonad, T>> handler, Eff<TMonad, T> body)
            where TException : Exception => body.SafeCatchJust(selector, handler);
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadIO<TMonad>
    {
        /// <inheritdoc cref="Safe.Throw"/>
        public static Eff<TMonad, Unit> SafeThrow(Exception exception) => SafeThrow<TMonad, Unit>(exception);

        /// <inheritdoc cref="Safe.Throw"/>
        public static Eff<TMonad, T> SafeThrow<T>(Exception exception)
        {
            ArgumentNullException.ThrowIfNull(exception);
            return TMonad.LiftIO(IO.Throw<T>(Safe.AsFailure(exception)));
        }

        /// <inheritdoc cref="Safe.ThrowToAsync"/>
        public static Eff<TMonad, Unit> SafeThrowTo(Fiber fiber, Exception exception)
        {
            ArgumentNullException.ThrowIfNull(fiber);
            var stored = new StoredFailure(Require.NotNull(exception));
            return TMonad.LiftIO(IO.FromTask(() => Safe.ThrowToAsync(fiber, stored.Renew())));
        }
    }

    /// <summary>Resumes a finished body and runs the finalizer: after an abort too, and in the first branch only.</summary>
    private static Eff<TMonad, T> ThenOnce<TMonad, T>(Eff<TMonad, T> resume, Eff<TMonad, Unit> finalizer)
        where TMonad : IMonadPeel<TMonad>
    {
        var due = true;
        var once = TMonad.Defer(() =>
        {
            var action = Flow.When(due, finalizer);
            due = false;
            return action;
        });
        return TMonad.OnAbort(resume, once).Bind(value => once.Map(_ => value));
    }
}
