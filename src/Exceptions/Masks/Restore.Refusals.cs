using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

// See Masking.Refusals.cs for how these overloads are chosen.
public readonly partial struct Restore
{
    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public T Run<T>(in Func<T> body)
        where T : Task =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public T Run<T>(Func<T> body, bool refused = true)
        where T : struct, IEquatable<ValueTask> =>
        throw new NotSupportedException(Body.MustBeSynchronous);

    /// <summary>Refuses an asynchronous body at compile time.</summary>
    [Obsolete(Body.MustBeSynchronous, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public T Run<T>(in Func<ValueTask<T>> body) => throw new NotSupportedException(Body.MustBeSynchronous);
}
