namespace Stm.Exceptions;

/// <summary>Which throws a piece of code holds back.</summary>
/// <param name="OnlyAtWaits">Whether throws are held back except at a wait.</param>
/// <param name="Barrier">
/// Throws at a scope that ranks below this are held back altogether. It is 0 outside an uninterruptible
/// block. Scopes begun inside one rank above it, which is how a timeout there can still end its own body.
/// </param>
internal readonly record struct Mask(bool OnlyAtWaits, long Barrier)
{
    public Mask Masked => this with { OnlyAtWaits = true };

    public MaskingState State =>
        Barrier != 0 ? MaskingState.MaskedUninterruptible
        : OnlyAtWaits ? MaskingState.MaskedInterruptible
        : MaskingState.Unmasked;
}
