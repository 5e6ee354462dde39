using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

// A synchronous block would end before an asynchronous body does, so these overloads capture such calls
// and fail them at compile time. All are generic, so that a lambda which only throws does not bind to them.
// Constraints are no part of a signature, hence the "in" and the unused parameter. The ValueTask<T> form has
// no priority: it wins by being more specific, and its "in" makes it lose when the lambda only throws.
public static partial class Masking
{
    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Mask<T>(in Func<Restore, T> body)
        where T : Task =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Mask<T>(Func<Restore, T> body, bool refused = true)
        where T : struct, IEquatable<ValueTask> =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public static T Mask<T>(in Func<Restore, ValueTask<T>> body) => throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T UninterruptibleMask<T>(in Func<Restore, T> body)
        where T : Task =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T UninterruptibleMask<T>(Func<Restore, T> body, bool refused = true)
        where T : struct, IEquatable<ValueTask> =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public static T UninterruptibleMask<T>(in Func<Restore, ValueTask<T>> body) => throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Interruptible<T>(in Func<T> body)
        where T : Task =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Interruptible<T>(Func<T> body, bool refused = true)
        where T : struct, IEquatable<ValueTask> =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public static T Interruptible<T>(in Func<ValueTask<T>> body) => throw new NotSupportedException(Body.MustBeSynchronous);
}
