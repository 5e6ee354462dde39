using System.Diagnostics;

namespace Stm;

/// <summary>The writing end of a stream alone. It keeps no item: only a subscriber that is still reachable does.</summary>
/// <typeparam name="T">The type of the items.</typeparam>
[DebuggerDisplay("{DebuggerText,nq}")]
public sealed partial class TBroadcastChan<T>
{
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    private readonly Padded<Link<T>> _stream = LinkedStore<T>.NewStream(null);

    /// <summary>A name for the debugger, and the start of the <c>stm.variable</c> tag of conflicts. Subscribers share it.</summary>
    public string? Name
    {
        get;
        init => (field, _stream) = (value, LinkedStore<T>.NewStream(value));
    }

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    internal string DebuggerText => $"Written = {_stream.Variable.Value.Position}";

    /// <summary>Adds an item for every subscriber. It never waits.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="item">The item.</param>
    public void Write(Tx tx, T item) => LinkedStore<T>.Append(tx, _stream.Variable, item);

    /// <summary>Returns a reader of what is written from now on. To unsubscribe, drop it.</summary>
    /// <param name="tx">The transaction.</param>
    public TChan<T> Subscribe(Tx tx) => new(_stream.Variable.Read(tx), _stream, Name);
}
