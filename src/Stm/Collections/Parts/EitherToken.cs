using System.Diagnostics.CodeAnalysis;
using Stm.Exceptions;

namespace Stm;

/// <summary>A token that is cancelled when either of two is. Disposing the BCL's linked source would hang Coyote.</summary>
[SuppressMessage("Reliability", "CA2000", Justification = "The source has no timer, and may be cancelling while this is disposed.")]
internal readonly struct EitherToken : IDisposable
{
    private readonly (CancellationTokenRegistration First, CancellationTokenRegistration Second) _links;

    public EitherToken(CancellationToken first, CancellationToken second)
    {
        Token = second;
        if (first.CanBeCanceled)
        {
            var source = new CancellationTokenSource();
            (Token, _links) = (source.Token, (Link(source, first), Link(source, second)));
        }
    }

    public CancellationToken Token { get; }

    public void Dispose() => Unbroken.Call(_links, static links => links.First.Unregister() | links.Second.Unregister());

    private static CancellationTokenRegistration Link(CancellationTokenSource source, CancellationToken token) =>
        token.UnsafeRegister(static source => ((CancellationTokenSource)source!).Cancel(), source);
}
