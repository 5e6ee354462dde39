using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;

namespace Stm.Exceptions;

/// <summary>An exception that is thrown again and again, each time with the stack trace and context that it began with.</summary>
internal sealed class StoredFailure(Exception exception)
{
    private readonly ExceptionDispatchInfo _captured = ExceptionDispatchInfo.Capture(exception);
    private ExceptionContext.Entry[]? _context;

    public Exception Exception => _captured.SourceException;

    [DoesNotReturn]
    [StackTraceHidden]
    public void Throw()
    {
        Renew();
        _captured.Throw();
    }

    /// <summary>Returns the exception, rid of what its earlier throws collected.</summary>
    public Exception Renew()
    {
        if (_context is { } context)
        {
            ExceptionContext.Reset(Exception, context);
        }
        else
        {
            Interlocked.CompareExchange(ref _context, ExceptionContext.EntriesOf(Exception), null);
        }

        return Exception;
    }
}
