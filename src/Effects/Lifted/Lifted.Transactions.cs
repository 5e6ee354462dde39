namespace Stm.Effects;

public static partial class Lifted
{
    /// <summary>Runs the body with a snapshot of the context open, and closes it however the body ends.</summary>
    public static Eff<TMonad, T> WithSnapshot<TMonad, T>(this Eff<TMonad, T> body, SnapContext context)
        where TMonad : IMonadPeel<TMonad>
    {
        ArgumentNullException.ThrowIfNull(context);
        return Peeling.Inside(body, run => context.WithSnapshotAsync(run));
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadIO<TMonad>
    {
        /// <summary>Runs a transaction. A retry waits without a thread, and can be interrupted.</summary>
        public static Eff<TMonad, T> Atomically<T>(Func<Tx, T> body)
        {
            ArgumentNullException.ThrowIfNull(body);
            return TMonad.LiftIO(IO.FromTask(() => Atomic.RunAsync(body)));
        }

        /// <summary>Runs a transaction. A retry waits without a thread, and can be interrupted.</summary>
        public static Eff<TMonad, Unit> Atomically(Action<Tx> body)
        {
            ArgumentNullException.ThrowIfNull(body);
            return TMonad.LiftIO(IO.FromTask(() => Atomic.RunAsync(body)));
        }

        /// <summary>Makes a variable on each run.</summary>
        public static Eff<TMonad, SnapVar<T>> NewSnapVar<T>(SnapContext context, T value)
        {
            ArgumentNullException.ThrowIfNull(context);
            return TMonad.LiftIO(IO.From(() => new SnapVar<T>(context, value)));
        }

        /// <summary>Gives the variable's current value.</summary>
        public static Eff<TMonad, T> ReadSnapVar<T>(SnapVar<T> variable) => TMonad.LiftIO(IO.From<T>(Require.NotNull(variable).Read));

        /// <summary>Sets the variable, in a transaction of its own.</summary>
        public static Eff<TMonad, Unit> WriteSnapVar<T>(SnapVar<T> variable, T value)
        {
            ArgumentNullException.ThrowIfNull(variable);
            return Atomically<TMonad>(tx => variable.Write(tx, value));
        }

        /// <summary>Applies a function to the variable, in a transaction of its own, and gives the previous value.</summary>
        public static Eff<TMonad, T> ModifySnapVar<T>(SnapVar<T> variable, Func<T, T> change)
        {
            ArgumentNullException.ThrowIfNull(variable);
            ArgumentNullException.ThrowIfNull(change);
            return Atomically<TMonad, T>(tx => variable.Modify(tx, change));
        }

        /// <summary>Gives the value that the variable had when its context's snapshot opened.</summary>
        public static Eff<TMonad, T> ReadSnapshot<T>(SnapVar<T> variable) => Atomically<TMonad, T>(Require.NotNull(variable).ReadSnapshot);
    }
}
