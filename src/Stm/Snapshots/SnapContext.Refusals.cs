using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Stm;

// Overloads that win whenever the body is asynchronous, and so turn that mistake into a compile error.
// The unused parameters only make the signatures differ. The "in" loses to a lambda that only throws.
#pragma warning disable CA1068
public sealed partial class SnapContext
{
    private const string UseAsync = "The snapshot would close at the body's first await. Use WithSnapshotAsync.";

    /// <summary>Refuses a body that returns a task.</summary>
    [Obsolete(UseAsync, error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public T WithSnapshot<T>(Func<T> body, CancellationToken cancellationToken = default, Task? unused = null)
        where T : Task => throw Refusal();

    /// <summary>Refuses a body that returns a value task.</summary>
    [Obsolete(UseAsync, error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public T WithSnapshot<T>(Func<T> body, CancellationToken cancellationToken = default, ValueTask? unused = null)
        where T : struct, IEquatable<ValueTask> => throw Refusal();

    /// <summary>Refuses a body that returns a value task with a result.</summary>
    [Obsolete(UseAsync, error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public ValueTask<T> WithSnapshot<T>(in Func<ValueTask<T>> body, CancellationToken cancellationToken = default) => throw Refusal();

    private static NotSupportedException Refusal() => new(UseAsync);
}
