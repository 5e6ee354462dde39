using Stm.Exceptions;

namespace Stm.Effects;

public static partial class Lifted
{
    /// <summary>Runs the body in the masking state from before the mask that gave <paramref name="restore"/>.</summary>
    public static Eff<TMonad, T> Run<TMonad, T>(this Restore restore, Eff<TMonad, T> body)
        where TMonad : IMonadPeel<TMonad> => Peeling.Inside(body, run => restore.RunAsync(run));

    extension<TMonad, T>(Eff<TMonad, T> body)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>Holds off exceptions thrown to the fiber, except where the body really waits.</summary>
        public Eff<TMonad, T> Mask() => Peeling.Inside(body, static run => Masking.MaskAsync(_ => run()));

        /// <summary>Holds off exceptions thrown to the fiber, even where the body waits.</summary>
        public Eff<TMonad, T> UninterruptibleMask() => Peeling.Inside(body, static run => Masking.UninterruptibleMaskAsync(_ => run()));

        /// <summary>Runs the body unmasked, unless the mask around it is uninterruptible.</summary>
        public Eff<TMonad, T> Interruptible() => Peeling.Inside(body, Masking.InterruptibleAsync);
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>Masks the body, in which <c>restore.Run(action)</c> goes back to the state from before.</summary>
        public static Eff<TMonad, T> Mask<T>(Func<Restore, Eff<TMonad, T>> body) => MaskWith(Masking.MaskAsync, body);

        /// <summary>Masks the body uninterruptibly, in which <c>restore.Run(action)</c> goes back to the state from before.</summary>
        public static Eff<TMonad, T> UninterruptibleMask<T>(Func<Restore, Eff<TMonad, T>> body) => MaskWith(Masking.UninterruptibleMaskAsync, body);
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadIO<TMonad>
    {
        /// <summary>Gives the masking state.</summary>
        public static Eff<TMonad, MaskingState> GetMaskingState => TMonad.LiftIO(IO.From(static () => Masking.State));

        /// <summary>Raises a pending exception, unless masked uninterruptibly.</summary>
        public static Eff<TMonad, Unit> AllowInterrupt => TMonad.LiftIO(IO.From(Masking.AllowInterrupt));

        /// <summary>Raises a pending exception, unless masked.</summary>
        public static Eff<TMonad, Unit> Checkpoint => TMonad.LiftIO(IO.From(Fiber.Checkpoint));
    }

    private static Eff<TMonad, T> MaskWith<TMonad, T>(
        Func<Func<Restore, Task<Eff<TMonad, T>>>, Task<Eff<TMonad, T>>> masking, Func<Restore, Eff<TMonad, T>> body)
        where TMonad : IMonadPeel<TMonad>
    {
        ArgumentNullException.ThrowIfNull(body);
        return Peeling.Control<TMonad, T>(runner => masking(restore => runner.Run(body(restore))));
    }
}
