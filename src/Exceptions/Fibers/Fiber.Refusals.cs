using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

// See Masking.Refusals.cs for how these overloads are chosen.
public partial class Fiber
{
    private const string ThreadBodyMustBeSynchronous = "An asynchronous body would leave its thread at the first await. Use Fiber.Fork.";

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(ThreadBodyMustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static Fiber<T> ForkThread<T>(in Func<T> body)
        where T : Task =>
        throw new NotSupportedException(ThreadBodyMustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(ThreadBodyMustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static Fiber<T> ForkThread<T>(Func<T> body, bool refused = true)
        where T : struct, IEquatable<ValueTask> =>
        throw new NotSupportedException(ThreadBodyMustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(ThreadBodyMustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public static Fiber<T> ForkThread<T>(in Func<ValueTask<T>> body) => throw new NotSupportedException(ThreadBodyMustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T WithToken<T>(in Func<CancellationToken, T> operation)
        where T : Task =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T WithToken<T>(Func<CancellationToken, T> operation, bool refused = true)
        where T : struct, IEquatable<ValueTask> =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public static T WithToken<T>(in Func<CancellationToken, ValueTask<T>> operation) =>
        throw new NotSupportedException(Body.MustBeSynchronous);
}
