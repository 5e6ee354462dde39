using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;
using Stm.Exceptions;

namespace Stm;

/// <summary>How a queue was completed, reported in the ways that the BCL's channels report it.</summary>
internal sealed class Closure(Exception? error, TaskCompletionSource finished)
{
    private readonly StoredFailure? _error = error is null ? null : new(error);

    /// <summary>Fails an attempt to add or to take.</summary>
    [DoesNotReturn]
    public void Throw()
    {
        if (_error?.Exception is OperationCanceledException)
        {
            _error.Throw();
        }

        throw new ChannelClosedException("The queue has been completed, so no further item can be added or will arrive.", _error?.Exception);
    }

    /// <summary>Answers a wait for an item or for room: false, or the error.</summary>
    public bool Refuse()
    {
        _error?.Throw();
        return false;
    }

    /// <summary>Ends the reader's <c>Completion</c>.</summary>
    public void Finish()
    {
        switch (_error?.Exception)
        {
            case null:
                finished.TrySetResult();
                break;
            case OperationCanceledException cancelled:
                finished.TrySetCanceled(cancelled.CancellationToken);
                break;
            case var failure:
                finished.TrySetException(failure);

                // Most users get the error from a read and never look at the task, so it must not count as unobserved.
                _ = finished.Task.Exception;
                break;
        }
    }
}
