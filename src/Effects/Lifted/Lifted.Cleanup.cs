using Stm.Exceptions;

namespace Stm.Effects;

public static partial class Lifted
{
    extension<TMonad, T>(Eff<TMonad, T> body)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>Runs the finalizer, masked, however the body ends. It starts from the state before the body, and only its I/O lasts.</summary>
        public Eff<TMonad, T> Finally<TIgnored>(Eff<TMonad, TIgnored> finalizer) =>
            CleanUpWith(Cleanup.FinallyAsync, body, Require.NotNull(finalizer));

        /// <summary>Like <c>Finally</c>, only if the body throws. An error value is no exception.</summary>
        public Eff<TMonad, T> OnException<TIgnored>(Eff<TMonad, TIgnored> cleanup) =>
            CleanUpWith(Cleanup.OnExceptionAsync, body, Require.NotNull(cleanup));
    }

    extension<TMonad, TResource>(Eff<TMonad, TResource> acquire)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>Acquires a resource masked, uses it, and releases it masked however the use ends.</summary>
        /// <remarks>The release starts from the state after acquiring, and only its I/O lasts.</remarks>
        public Eff<TMonad, T> Bracket<TIgnored, T>(Func<TResource, Eff<TMonad, TIgnored>> release, Func<TResource, Eff<TMonad, T>> use) =>
            BracketWith(Masking.MaskAsync, static (body, cleanup) => body.Finally(cleanup), acquire, release, use);

        /// <summary>Like <c>Bracket</c> with no resource to pass on. Of the acquisition too, only the I/O lasts, unless it stops the run.</summary>
        public Eff<TMonad, T> Bracket_<TIgnored, T>(Eff<TMonad, TIgnored> release, Eff<TMonad, T> use) =>
            Peeling.Probe(Require.NotNull(acquire).Void())
                .Bind(static run => run.Aborted ? run.Resume : TMonad.Pure(Unit.Value))
                .Bracket(Always<TMonad, Unit, TIgnored>(Require.NotNull(release)), Always<TMonad, Unit, T>(Require.NotNull(use)));

        /// <summary>Like <c>Bracket</c>, but releases only if the use throws. Its return is no safe point, so the resource can be handed on.</summary>
        public Eff<TMonad, T> BracketOnError<TIgnored, T>(Func<TResource, Eff<TMonad, TIgnored>> release, Func<TResource, Eff<TMonad, T>> use) =>
            BracketWith(MaskToHandOnAsync, static (body, cleanup) => body.OnException(cleanup), acquire, release, use);
    }

    private static Eff<TMonad, T> CleanUpWith<TMonad, T, TIgnored>(
        Func<Func<Task<Eff<TMonad, T>>>, Func<Task>, Task<Eff<TMonad, T>>> guarding, Eff<TMonad, T> body, Eff<TMonad, TIgnored> cleanup)
        where TMonad : IMonadPeel<TMonad>
    {
        ArgumentNullException.ThrowIfNull(body);
        return Peeling.Control<TMonad, T>(runner => guarding(() => runner.Run(body), () => runner.Discard(cleanup)));
    }

    // Not one call of BracketAsync: an acquisition may branch, and each resource must be guarded before the next is acquired.
    private static Eff<TMonad, T> BracketWith<TMonad, TResource, TIgnored, T>(
        Func<Func<Restore, Task<Eff<TMonad, T>>>, Task<Eff<TMonad, T>>> masking,
        Func<Eff<TMonad, T>, Eff<TMonad, TIgnored>, Eff<TMonad, T>> guard,
        Eff<TMonad, TResource> acquire,
        Func<TResource, Eff<TMonad, TIgnored>> release,
        Func<TResource, Eff<TMonad, T>> use)
        where TMonad : IMonadPeel<TMonad>
    {
        ArgumentNullException.ThrowIfNull(acquire);
        ArgumentNullException.ThrowIfNull(release);
        ArgumentNullException.ThrowIfNull(use);
        return MaskWith(masking, restore => acquire.Bind(resource =>
        {
            var held = TMonad.Pure(resource);
            return guard(restore.Run(held.Bind(use)), held.Bind(release));
        }));
    }

    /// <summary>A mask that does not raise as it returns, which would leave a resource that is handed on with no owner.</summary>
    private static async Task<T> MaskToHandOnAsync<T>(Func<Restore, Task<T>> body)
    {
        var outer = Exceptions.Flow.Current;
        try
        {
            Masked.Enter(outer.Masked);
            return await body(new Restore(outer.Mask)).ConfigureAwait(false);
        }
        finally
        {
            outer.NoteMask();
        }
    }

    private static Func<TResource, Eff<TMonad, T>> Always<TMonad, TResource, T>(Eff<TMonad, T> action)
        where TMonad : IMonad<TMonad> => _ => action;
}
