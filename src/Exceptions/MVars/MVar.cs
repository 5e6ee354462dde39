using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Stm.Exceptions;

/// <summary>A box that is empty or holds one value. Those who wait for it are served first come, first served.</summary>
/// <remarks>
/// An operation that throws has changed nothing. Under a mask, one is interrupted only if it really has to wait.
/// The <c>Try</c> forms never wait and are not safe points.
/// </remarks>
/// <typeparam name="T">The type of the value.</typeparam>
[DebuggerDisplay("{DebuggerText,nq}")]
public sealed partial class MVar<T>
{
    // Putters while the box is full; readers and then takers while it is empty. It is also the lock.
    // A value goes straight to the waiter that it wakes, so a newcomer cannot overtake.
    private readonly LinkedList<Turn> _queue = new();
    private T? _value;
    private bool _isFull;

    /// <summary>Creates an empty box.</summary>
    public MVar()
    {
    }

    /// <summary>Creates a full box.</summary>
    /// <param name="value">What it holds.</param>
    public MVar(T value)
    {
        _value = value;
        _isFull = true;
    }

    private enum Operation
    {
        Take,
        Read,
        Put,
    }

    /// <summary>Whether the box is empty at this moment.</summary>
    public bool IsEmpty => !TryRead(out _);

    private string DebuggerText => $"{(_isFull ? $"Value = {_value}" : "Empty")}, Waiting = {_queue.Count}";

    /// <summary>Removes and returns the value, waiting while the box is empty.</summary>
    /// <param name="cancellationToken">Ends the wait.</param>
    public ValueTask<T> TakeAsync(CancellationToken cancellationToken = default) => RunAsync(Operation.Take, default, cancellationToken);

    /// <summary>Returns the value and leaves it there. If the box is empty, waits for the very next value put.</summary>
    /// <param name="cancellationToken">Ends the wait.</param>
    public ValueTask<T> ReadAsync(CancellationToken cancellationToken = default) => RunAsync(Operation.Read, default, cancellationToken);

    /// <summary>Fills the box, waiting while it is full.</summary>
    /// <param name="value">The value to put.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    public async ValueTask PutAsync(T value, CancellationToken cancellationToken = default) =>
        await RunAsync(Operation.Put, value, cancellationToken).ConfigureAwait(false);

    /// <summary>Removes and returns the value, blocking the thread while the box is empty.</summary>
    /// <param name="cancellationToken">Ends the wait.</param>
    public T Take(CancellationToken cancellationToken = default) => Run(Operation.Take, default, cancellationToken);

    /// <summary>Returns the value and leaves it there, blocking the thread while the box is empty.</summary>
    /// <param name="cancellationToken">Ends the wait.</param>
    public T Read(CancellationToken cancellationToken = default) => Run(Operation.Read, default, cancellationToken);

    /// <summary>Fills the box, blocking the thread while it is full.</summary>
    /// <param name="value">The value to put.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    public void Put(T value, CancellationToken cancellationToken = default) => Run(Operation.Put, value, cancellationToken);

    /// <summary>Removes the value, or returns false if the box is empty.</summary>
    /// <param name="value">The value removed.</param>
    public bool TryTake([MaybeNullWhen(false)] out T value)
    {
        value = default;
        return TryRun(Operation.Take, ref value);
    }

    /// <summary>Gets the value and leaves it there, or returns false if the box is empty.</summary>
    /// <param name="value">The value held.</param>
    public bool TryRead([MaybeNullWhen(false)] out T value)
    {
        value = default;
        return TryRun(Operation.Read, ref value);
    }

    /// <summary>Fills the box, or returns false if it is full.</summary>
    /// <param name="value">The value to put.</param>
    public bool TryPut(T value) => TryRun(Operation.Put, ref value!);

    private T Run(Operation operation, T? value, CancellationToken cancellationToken)
    {
        if (Begin(operation, ref value, cancellationToken) is not { } turn)
        {
            return value!;
        }

        try
        {
            turn.Park();
            return turn.Value!;
        }
        finally
        {
            Leave(turn);
        }
    }

    private async ValueTask<T> RunAsync(Operation operation, T? value, CancellationToken cancellationToken)
    {
        if (Begin(operation, ref value, cancellationToken) is not { } turn)
        {
            return value!;
        }

        try
        {
            var parked = turn.ParkAsync();
            Contexts.StopFlow();
            await parked.ConfigureAwait(false);
            return turn.Value!;
        }
        finally
        {
            Leave(turn);
        }
    }

    /// <summary>Does the operation and returns null, or else joins the queue.</summary>
    private Turn? Begin(Operation operation, ref T? value, CancellationToken cancellationToken)
    {
        SafePoint.Poll();
        cancellationToken.ThrowIfCancellationRequested();
        using var held = Held.Lock(_queue);
        if (TryRunLocked(operation, ref value))
        {
            return null;
        }

        var turn = new Turn(operation, cancellationToken) { Value = value };
        turn.Node = operation == Operation.Read ? _queue.AddFirst(turn) : _queue.AddLast(turn);
        return turn;
    }

    private void Leave(Turn turn)
    {
        using var held = Held.Lock(_queue);
        turn.Node!.List?.Remove(turn.Node);
    }

    private bool TryRun(Operation operation, [NotNullWhen(true)] ref T? value)
    {
        using var held = Held.Lock(_queue);
        return TryRunLocked(operation, ref value);
    }

    private bool TryRunLocked(Operation operation, [NotNullWhen(true)] ref T? value)
    {
        if (!Allows(operation))
        {
            return false;
        }

        var given = value;
        value = _value!;
        Apply(operation, given);
        ServeQueue();
        return true;
    }

    private void ServeQueue()
    {
        while (_queue.First?.Value is { } turn && Allows(turn.Operation))
        {
            _queue.RemoveFirst();
            var given = turn.Value;
            turn.Value = _value;

            // A waiter that was interrupted first is passed over, and the box stays as it is.
            if (turn.Wake())
            {
                Apply(turn.Operation, given);
            }
        }
    }

    private bool Allows(Operation operation) => _isFull != (operation == Operation.Put);

    private void Apply(Operation operation, T? given)
    {
        if (operation != Operation.Read)
        {
            _value = given;
            _isFull = operation == Operation.Put;
        }
    }

    private sealed class Turn(Operation operation, CancellationToken cancellationToken) : Waiter(WaitKind.MVar, cancellationToken)
    {
        public Operation Operation => operation;

        /// <summary>What it brings while it waits, and what it found once it is served.</summary>
        public T? Value { get; set; }

        public LinkedListNode<Turn>? Node { get; set; }
    }
}
