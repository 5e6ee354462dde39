using System.Reflection;
using Microsoft.Coyote.Runtime;
using Controlled = Microsoft.Coyote.Rewriting.Types.Threading.Tasks;

namespace Stm.Coyote;

/// <summary>Cancellation. The runtime waits for a running callback by spinning, and Coyote would never give that callback its turn.</summary>
internal static class TokenStandIns
{
    [StandsIn(typeof(CancellationTokenSource))]
    public static void Cancel(CancellationTokenSource source) => Cancel(source, throwOnFirstException: false);

    [StandsIn(typeof(CancellationTokenSource))]
    public static void Cancel(CancellationTokenSource source, bool throwOnFirstException)
    {
        Hooks.Switch();
        Schedule.Watched?.Story.Cancelling(source);
        source.Cancel(throwOnFirstException);
    }

    [StandsIn(typeof(CancellationTokenSource))]
    public static Task CancelAsync(CancellationTokenSource source)
    {
        if (Schedule.Current is null || source.IsCancellationRequested)
        {
            return source.CancelAsync();
        }

        var callbacks = Controlled.Task.Run(() => Cancel(source));
        Operation.PauseUntil(() => source.IsCancellationRequested || callbacks.IsCompleted);
        return callbacks;
    }

    [StandsIn(typeof(CancellationTokenSource))]
    public static CancellationTokenSource CreateLinkedTokenSource(CancellationToken token) => CreateLinkedTokenSource(token, default);

    [StandsIn(typeof(CancellationTokenSource))]
    public static CancellationTokenSource CreateLinkedTokenSource(CancellationToken first, CancellationToken second) => CreateLinkedTokenSource([first, second]);

    [StandsIn(typeof(CancellationTokenSource))]
    public static CancellationTokenSource CreateLinkedTokenSource(CancellationToken[] tokens) =>
        CreateLinkedTokenSource((tokens ?? throw new ArgumentNullException(nameof(tokens))).AsSpan());

    [StandsIn(typeof(CancellationTokenSource))]
    public static CancellationTokenSource CreateLinkedTokenSource(ReadOnlySpan<CancellationToken> tokens) =>
        Schedule.Current is null || tokens.IsEmpty ? CancellationTokenSource.CreateLinkedTokenSource(tokens) : new LinkedSource([.. tokens]);

    [StandsIn(typeof(CancellationTokenRegistration))]
    public static void Dispose(ref CancellationTokenRegistration registration)
    {
        AwaitCallback(registration);
        registration.Dispose();
    }

    [StandsIn(typeof(CancellationTokenRegistration))]
    public static ValueTask DisposeAsync(ref CancellationTokenRegistration registration)
    {
        AwaitCallback(registration);
        return registration.DisposeAsync();
    }

    public static void CancelUnlessDisposed(CancellationTokenSource source)
    {
        try
        {
            Hooks.Touch();
            source.Cancel();
        }
        catch (ObjectDisposedException)
        {
            // Nobody is left to tell.
        }
    }

    private static void AwaitCallback(CancellationTokenRegistration registration)
    {
        if (Schedule.Current is null)
        {
            return;
        }

        Hooks.Switch();
        if (Field(registration, "_node") is { } node && Field(node, "Registrations") is { } all
            && !Equals(Field(all, "ThreadIDExecutingCallbacks"), Environment.CurrentManagedThreadId))
        {
            Operation.PauseUntil(() => !Equals(Field(all, "ExecutingCallbackId"), Field(registration, "_id")));
        }
    }

    private static object? Field(object owner, string name) =>
        owner.GetType().GetField(name, BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)!.GetValue(owner);

    private sealed class LinkedSource : CancellationTokenSource
    {
        private readonly CancellationTokenRegistration[] _links;

        public LinkedSource(CancellationToken[] tokens) => _links = Array.ConvertAll(tokens, token => token.UnsafeRegister(_ => CancelUnlessDisposed(this), null));

        protected override void Dispose(bool disposing)
        {
            Array.ForEach(_links, link => link.Unregister());
            base.Dispose(disposing);
        }
    }
}
