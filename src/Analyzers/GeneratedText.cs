namespace Stm.Analyzers;

/// <summary>Pieces of source that both generators write.</summary>
internal static class GeneratedText
{
    public const string Support = "global::Stm.TransactionalSupport";
    public const string Inlined = "[global::System.Runtime.CompilerServices.MethodImpl(global::System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]";
}
