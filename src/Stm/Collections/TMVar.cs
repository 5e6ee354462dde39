using System.Collections;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>A box that is empty or holds one value.</summary>
/// <typeparam name="T">The type of the value. Null is a value like any other.</typeparam>
[DebuggerDisplay("{DebuggerText,nq}")]
[DebuggerTypeProxy(typeof(CollectionDebugView))]
public sealed partial class TMVar<T> : IInspectable
{
    private readonly Box<T> _box;

    /// <summary>Makes an empty box.</summary>
    public TMVar() => _box = new(null);

    /// <summary>Makes a full box.</summary>
    /// <param name="value">What it holds.</param>
    public TMVar(T value) => _box = new(true, value, null);

    /// <inheritdoc cref="TVar.Name"/>
    public string? Name
    {
        get => _box.Variable.Name;
        init => _box = new(TryReadCommitted(out var content), content, value);
    }

    IEnumerable IInspectable.CommittedItems => TryReadCommitted(out var value) ? new[] { value } : [];

    internal string DebuggerText => TryReadCommitted(out var value) ? $"Full: {value}" : "Empty";

    // The value differs each time that the box is full, and those who wait to put do not care.
    private Condition Full => field ??= new(() => TryReadCommitted(out _), _box.Variable);

    /// <summary>Gets the last committed value, with no transaction, or returns false if the box is empty.</summary>
    /// <param name="value">The value, or the default value.</param>
    public bool TryReadCommitted([MaybeNullWhen(false)] out T value) => _box.TryGetCommitted(out value);

    /// <summary>Returns whether the box is empty.</summary>
    /// <param name="tx">The transaction.</param>
    public bool IsEmpty(Tx tx) => tx.Log.Mark is var mark && (!TryRead(tx, out _) || tx.Log.Summarize(mark, Full));

    /// <summary>Removes and returns the value, waiting while the box is empty.</summary>
    /// <param name="tx">The transaction.</param>
    public T Take(Tx tx) => TryTake(tx, out var value) ? value : tx.RetryFrom<T>(tx.IsWholeBody(this) ? Take : null);

    /// <summary>Removes the value, or returns false if the box is empty.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="value">The value, or the default value.</param>
    public bool TryTake(Tx tx, [MaybeNullWhen(false)] out T value) => _box.TryTake(tx, out value);

    /// <summary>Returns the value and leaves it there, waiting while the box is empty.</summary>
    /// <param name="tx">The transaction.</param>
    public T Read(Tx tx) => TryRead(tx, out var value) ? value : tx.RetryFrom<T>(tx.IsWholeBody(this) ? Read : null);

    /// <summary>Gets the value and leaves it there, or returns false if the box is empty.</summary>
    /// <inheritdoc cref="TryTake"/>
    public bool TryRead(Tx tx, [MaybeNullWhen(false)] out T value) => _box.TryRead(tx, out value);

    /// <summary>Fills the box, waiting while it is full.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="value">The new value.</param>
    public void Put(Tx tx, T value) => _ = TryPut(tx, value) || tx.RetryFrom<bool>(tx.IsWholeBody(this) ? Put : null);

    /// <summary>Fills the box, or returns false if it is full.</summary>
    /// <inheritdoc cref="Put"/>
    public bool TryPut(Tx tx, T value) => tx.Log.Mark is var mark && (_box.TryPut(tx, value) || tx.Log.Summarize(mark, Full));

    /// <summary>Fills the box, replacing any value. It never waits.</summary>
    /// <inheritdoc cref="Put"/>
    public void Write(Tx tx, T value) => _box.Write(tx, true, value);

    /// <summary>Replaces the value and returns the previous one, waiting while the box is empty.</summary>
    /// <inheritdoc cref="Put"/>
    public T Swap(Tx tx, T value)
    {
        var previous = Read(tx);
        Write(tx, value);
        return previous;
    }
}
