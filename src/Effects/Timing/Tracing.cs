namespace Stm.Effects;

/// <summary>Tracing and timing in any monad, even one that cannot do I/O. Each takes effect every time its action runs.</summary>
public static class Tracing
{
    /// <summary>Adds to <see cref="TimeStats"/>, under <paramref name="label"/>, the time that the action takes to give each of its results.</summary>
    /// <remarks>A run that ends with an error or an exception gives no result, and is not counted.</remarks>
    public static Eff<TMonad, T> MeasureM<TMonad, T>(this Eff<TMonad, T> action, string label)
        where TMonad : IMonad<TMonad>
    {
        ArgumentNullException.ThrowIfNull(action);
        ArgumentNullException.ThrowIfNull(label);
        return TMonad.Defer(() => TimeStats.Enabled ? Measure(action, label) : action);
    }

    private static Eff<TMonad, T> Measure<TMonad, T>(Eff<TMonad, T> action, string label)
        where TMonad : IMonad<TMonad>
    {
        var time = TimeStats.TimeProvider;
        long? start = time.GetTimestamp();

        // The steps that follow one branch run before the next branch does, and their time is not the action's.
        return TMonad.OnBacktrack(action, () => start ??= time.GetTimestamp()).Map(value =>
        {
            TimeStats.Record(label, start is { } began ? time.GetElapsedTime(began) : TimeSpan.Zero);
            start = null;
            return value;
        });
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonad<TMonad>
    {
        /// <inheritdoc cref="IMonad{TSelf}.LiftIOtoM"/>
        public static Eff<TMonad, T> LiftIOtoM<T>(Eff<IO, T> action) => TMonad.LiftIOtoM(action);

        /// <summary>Writes a line to standard error.</summary>
        public static Eff<TMonad, Unit> TraceM(string message)
        {
            ArgumentNullException.ThrowIfNull(message);
            return TMonad.Pure(message).Map(static message =>
            {
                Console.Error.WriteLine(message);
                return Unit.Value;
            });
        }
    }
}
