namespace Stm.Exceptions;

/// <summary>Where an exception thrown to the fiber can be raised.</summary>
public enum MaskingState
{
    /// <summary>At every safe point.</summary>
    Unmasked,

    /// <summary>Only in a wait that really parks, in <c>Fiber.WithTokenAsync</c> and in <c>Masking.AllowInterrupt</c>.</summary>
    MaskedInterruptible,

    /// <summary>Nowhere. It stays pending until the block ends.</summary>
    MaskedUninterruptible,
}
