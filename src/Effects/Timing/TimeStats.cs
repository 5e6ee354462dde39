using System.Collections.Concurrent;
using System.ComponentModel;
using System.Globalization;
using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm.Effects;

/// <summary>What <see cref="TimeStats"/> has gathered under one label.</summary>
/// <param name="Label">The label.</param>
/// <param name="Time">The sum of the times measured, waits included.</param>
/// <param name="Count">How many were measured.</param>
public readonly record struct TimeStat(string Label, TimeSpan Time, long Count);

/// <summary>Gathers time and count by label, from any thread. Until it is enabled, measuring only checks a flag.</summary>
public static class TimeStats
{
    private const string NotAwaited = "Measure would stop the clock before this function's task ends. Use MeasureAsync.";

    private static readonly ConcurrentDictionary<string, TimeStat> s_stats = new(StringComparer.Ordinal);
    private static bool s_enabled = Environment.GetEnvironmentVariable("STM_TIMESTATS")?.Trim().ToUpperInvariant() is not (null or "" or "0" or "FALSE");

    /// <summary>Whether to measure. It starts true if the environment variable <c>STM_TIMESTATS</c> is set, other than to <c>0</c> or <c>false</c>.</summary>
    public static bool Enabled
    {
        get => Volatile.Read(ref s_enabled);
        set => Volatile.Write(ref s_enabled, value);
    }

    /// <summary>The clock, which a test may replace.</summary>
    public static TimeProvider TimeProvider { get; set => field = Require.NotNull(value); } = TimeProvider.System;

    /// <summary>Calls a function and measures it, however it ends.</summary>
    public static T Measure<T>(string label, Func<T> function)
    {
        ArgumentNullException.ThrowIfNull(function);
        using var lap = new Lap(label);
        return function();
    }

    /// <summary>Calls a method and measures it, however it ends.</summary>
    public static void Measure(string label, Action action)
    {
        ArgumentNullException.ThrowIfNull(action);
        using var lap = new Lap(label);
        action();
    }

    /// <summary>Refuses an asynchronous function.</summary>
    [Obsolete(NotAwaited, error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Measure<T>(string label, Func<T> function, Task? unused = null)
        where T : Task => throw new NotSupportedException(NotAwaited);

    /// <inheritdoc cref="Measure{T}(string, Func{T}, Task)"/>
    [Obsolete(NotAwaited, error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Measure<T>(string label, Func<T> function, ValueTask? unused = null)
        where T : struct, IEquatable<ValueTask> => throw new NotSupportedException(NotAwaited);

    /// <inheritdoc cref="Measure{T}(string, Func{T}, Task)"/>
    [Obsolete(NotAwaited, error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static ValueTask<T> Measure<T>(string label, Func<ValueTask<T>> function) => throw new NotSupportedException(NotAwaited);

    /// <summary>Starts a task and measures it, however it ends.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<T> MeasureAsync<T>(string label, Func<Task<T>> start)
    {
        ArgumentNullException.ThrowIfNull(label);
        ArgumentNullException.ThrowIfNull(start);
        return Enabled ? TimeAsync(label, start) : Start(start, Body.FailAsync<T>);
    }

    /// <inheritdoc cref="MeasureAsync{T}(string, Func{Task{T}})"/>
    public static Task MeasureAsync(string label, Func<Task> start)
    {
        ArgumentNullException.ThrowIfNull(label);
        ArgumentNullException.ThrowIfNull(start);
        return Enabled ? TimeAsync(label, Tasks.Giving(start)) : Start(start, Body.FailAsync<Unit>);
    }

    /// <inheritdoc cref="MeasureAsync{T}(string, Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> MeasureAsync<T>(string label, Func<ValueTask<T>> start) => MeasureAsync(label, Tasks.Giving(start));

    /// <inheritdoc cref="MeasureAsync{T}(string, Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task MeasureAsync(string label, Func<ValueTask> start) => MeasureAsync(label, Tasks.Giving(start));

    /// <summary>Returns what has been gathered, in order of label.</summary>
    public static IReadOnlyList<TimeStat> Collect() => [.. s_stats.Values.OrderBy(static stat => stat.Label, StringComparer.Ordinal)];

    /// <summary>Writes a line for each label.</summary>
    /// <param name="writer">Where to write; standard error if null.</param>
    public static void Print(TextWriter? writer = null)
    {
        writer ??= Console.Error;
        var stats = Collect();
        var width = stats.Select(static stat => stat.Label.Length).DefaultIfEmpty().Max();
        foreach (var (label, time, count) in stats)
        {
            writer.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{label.PadRight(width)}  {time.TotalMilliseconds,12:F3} ms  count: {count}"));
        }
    }

    /// <summary>Forgets what has been gathered.</summary>
    public static void Reset() => s_stats.Clear();

    internal static void Record(string label, TimeSpan elapsed) => s_stats.AddOrUpdate(
        label,
        static (label, elapsed) => new(label, elapsed, 1),
        static (label, sum, elapsed) => new(label, sum.Time + elapsed, sum.Count + 1),
        elapsed);

    // An exception comes in the task, as it does from TimeAsync, so that enabling changes no behaviour.
    private static TTask Start<TTask>(Func<TTask> start, Func<Exception, TTask> fail)
    {
        try
        {
            return start();
        }
        catch (Exception exception)
        {
            return fail(exception);
        }
    }

    private static async Task<T> TimeAsync<T>(string label, Func<Task<T>> start)
    {
        using var lap = new Lap(label);
        return await start().ConfigureAwait(false);
    }

    private readonly struct Lap : IDisposable
    {
        private readonly string _label;
        private readonly TimeProvider? _time;
        private readonly long _start;

        public Lap(string label)
        {
            _label = Require.NotNull(label);
            _time = Enabled ? TimeProvider : null;
            _start = _time?.GetTimestamp() ?? 0;
        }

        public void Dispose()
        {
            if (_time is not null)
            {
                Record(_label, _time.GetElapsedTime(_start));
            }
        }
    }
}
