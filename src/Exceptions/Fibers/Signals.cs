using System.Runtime.InteropServices;

namespace Stm.Exceptions;

/// <summary>Turns the first Ctrl-C or SIGTERM into a throw at a program's body. A signal that it leaves alone ends the process.</summary>
internal sealed class Signals : IDisposable
{
    private const int EndedBySigTerm = 128 + 15;

    private static readonly object s_ended = new();

    private IDisposable[] _registrations = [];

    // Null, then the exception that was thrown or else s_ended.
    private object? _state;

    /// <param name="body">The program.</param>
    /// <param name="listen">Registers a handler for a signal.</param>
    public static async Task<T> RunAsync<T>(Func<Task> body, Func<PosixSignal, Action<PosixSignalContext>, IDisposable> listen)
    {
        var signals = new Signals();
        Exception? error = null;
        try
        {
            return await Scopes.RunAsync<T>(body, scope => signals.Listen(scope, listen)).ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            error = exception;
            throw;
        }
        finally
        {
            if (signals._state is ThreadKilledException)
            {
                Terminate(error);
            }
        }
    }

    public void Dispose()
    {
        Interlocked.CompareExchange(ref _state, s_ended, null);
        Array.ForEach(_registrations, static registration => registration.Dispose());
    }

    // Returning would let the program choose another exit code, or go on. So nobody else can log a failed cleanup.
    private static void Terminate(Exception? error)
    {
        foreach (var failure in error is null ? [] : FailureReport.FailuresBehindKills(error))
        {
            Console.Error.WriteLine(failure.ToStringWithContext());
        }

        Environment.Exit(EndedBySigTerm);
    }

    private Signals Listen(Scope scope, Func<PosixSignal, Action<PosixSignalContext>, IDisposable> listen)
    {
        _registrations = [listen(PosixSignal.SIGINT, OnSignal), listen(PosixSignal.SIGTERM, OnSignal)];
        return this;

        void OnSignal(PosixSignalContext context)
        {
            Exception exception = context.Signal == PosixSignal.SIGINT ? new UserInterruptException() : new ThreadKilledException("The process was told to end.");
            if (Interlocked.CompareExchange(ref _state, exception, null) is null)
            {
                context.Cancel = true;
                scope.Interrupt(exception);
            }
        }
    }
}
