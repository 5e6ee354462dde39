using System.Diagnostics;

namespace Stm;

/// <summary>A transactional variable that also remembers its value from when its context's snapshot opened.</summary>
/// <typeparam name="T">The type of the value.</typeparam>
[DebuggerDisplay("{_current}")]
[DebuggerTypeProxy(typeof(SnapVar<>.DebugView))]
public sealed partial class SnapVar<T>
{
    private readonly SnapContext _context;
    private readonly TVar<T> _current;
    private readonly long _number;

    // A snapshot that is known to have this variable's old value. It only saves a look-up, so a stale number is harmless.
    private long _keptBy;

    /// <summary>Creates a variable. A snapshot that is open now sees <paramref name="value"/>.</summary>
    /// <param name="context">The group of variables that are snapshotted together.</param>
    /// <param name="value">The initial value.</param>
    public SnapVar(SnapContext context, T value)
    {
        ArgumentNullException.ThrowIfNull(context);
        _context = context;
        _current = new(value);
        _number = context.NextNumber();
    }

    /// <inheritdoc cref="TVar.Name"/>
    public string? Name
    {
        get => _current.Name;
        init => _current = new(_current.Value) { Name = value };
    }

    /// <inheritdoc cref="TVar{T}.Read"/>
    public T Read(Tx tx) => _current.Read(tx);

    /// <inheritdoc cref="TVar{T}.Write"/>
    public void Write(Tx tx, T value)
    {
        KeepOldValue(tx);
        _current.Write(tx, value);
    }

    /// <inheritdoc cref="TVar{T}.Swap"/>
    public T Swap(Tx tx, T value)
    {
        KeepOldValue(tx);
        return _current.Swap(tx, value);
    }

    /// <inheritdoc cref="TVar{T}.Modify"/>
    public T Modify(Tx tx, Func<T, T> change)
    {
        KeepOldValue(tx);
        return _current.Modify(tx, change);
    }

    /// <summary>Returns the value from when the context's snapshot opened. It never conflicts with a writer.</summary>
    /// <param name="tx">The transaction.</param>
    /// <exception cref="InvalidOperationException">No snapshot is open.</exception>
    public T ReadSnapshot(Tx tx)
    {
        var snapshot = _context.Open.Read(tx)
            ?? throw new InvalidOperationException("No snapshot of this variable's context is open. Call ReadSnapshot inside WithSnapshot, or use Read.");

        // The committed value stays out of the log. It is the snapshot's unless a writer kept an older one first,
        // which writers do only while the snapshot is open; once it has closed, ask the transaction after all.
        var current = _current.Value;
        if (_context.Open.Value != snapshot)
        {
            current = _current.Read(tx);
        }

        return snapshot.KeptOr(_number, current);
    }

    /// <summary>Returns the last committed value, with no transaction.</summary>
    public T Read() => _current.Value;

    /// <summary>Sets the value, in a transaction of its own.</summary>
    /// <param name="value">The new value.</param>
    /// <exception cref="NestedAtomicallyException">It was called inside a transaction.</exception>
    public void Write(T value) => Atomic.Run((Variable: this, Value: value), static (tx, s) => s.Variable.Write(tx, s.Value));

    /// <summary>Sets the value, in a transaction of its own, and returns the previous one.</summary>
    /// <inheritdoc cref="Write(T)"/>
    public T Swap(T value) => Atomic.Run((Variable: this, Value: value), static (tx, s) => s.Variable.Swap(tx, s.Value));

    /// <summary>Replaces the value with a function of it, in a transaction of its own, and returns the previous one.</summary>
    /// <param name="change">Computes the new value. It may run more than once.</param>
    /// <exception cref="NestedAtomicallyException">It was called inside a transaction.</exception>
    public T Modify(Func<T, T> change) => Atomic.Run((Variable: this, Change: change), static (tx, s) => s.Variable.Modify(tx, s.Change));

    /// <summary>Returns the value from when the context's snapshot opened, in a transaction of its own.</summary>
    /// <exception cref="InvalidOperationException">No snapshot is open.</exception>
    /// <exception cref="NestedAtomicallyException">It was called inside a transaction.</exception>
    public T ReadSnapshot() => Atomic.Run(this, static (tx, variable) => variable.ReadSnapshot(tx));

    // Keeping is not undone with the attempt, and need not be. Every write under a snapshot keeps first, so the first
    // to keep saw the variable unwritten since the opening: its value is the right one whether or not it commits.
    private void KeepOldValue(Tx tx)
    {
        if (_context.Open.Read(tx) is { } snapshot && Volatile.Read(ref _keptBy) != snapshot.Number)
        {
            snapshot.Keep(_number, _current.Read(tx));
            Volatile.Write(ref _keptBy, snapshot.Number);
        }
    }

    private sealed class DebugView(SnapVar<T> variable)
    {
        [DebuggerBrowsable(DebuggerBrowsableState.RootHidden)]
        public TVar<T> Current => variable._current;

        public SnapContext Context => variable._context;
    }
}
