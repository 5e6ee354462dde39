using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

// See Masking.Refusals.cs for how these overloads are chosen.
public static partial class Safe
{
    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Bracket<TResource, T>(Func<TResource> acquire, Action<TResource> release, in Func<TResource, T> use)
        where T : Task =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Bracket<TResource, T>(Func<TResource> acquire, Action<TResource> release, Func<TResource, T> use, bool refused = true)
        where T : struct, IEquatable<ValueTask> =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public static T Bracket<TResource, T>(Func<TResource> acquire, Action<TResource> release, in Func<TResource, ValueTask<T>> use) =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Finally<T>(in Func<T> body, Action finalizer)
        where T : Task =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Finally<T>(Func<T> body, Action finalizer, bool refused = true)
        where T : struct, IEquatable<ValueTask> =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public static T Finally<T>(in Func<ValueTask<T>> body, Action finalizer) => throw new NotSupportedException(Body.MustBeSynchronous);
}
