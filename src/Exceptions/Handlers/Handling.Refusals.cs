using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

// See Masking.Refusals.cs for how these overloads are chosen.
public static partial class Handling
{
    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T MapException<T, TException>(Func<TException, Exception> map, in Func<T> body)
        where TException : Exception
        where T : Task =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T MapException<T, TException>(Func<TException, Exception> map, Func<T> body, bool refused = true)
        where TException : Exception
        where T : struct, IEquatable<ValueTask> =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public static T MapException<T, TException>(Func<TException, Exception> map, in Func<ValueTask<T>> body)
        where TException : Exception =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Annotate<T>(object annotation, in Func<T> body)
        where T : Task =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static T Annotate<T>(object annotation, Func<T> body, bool refused = true)
        where T : struct, IEquatable<ValueTask> =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public static T Annotate<T>(object annotation, in Func<ValueTask<T>> body) => throw new NotSupportedException(Body.MustBeSynchronous);
}
