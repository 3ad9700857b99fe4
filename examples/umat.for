C     J2 plasticity with linear isotropic and kinematic hardening, as a
C     user material for Abaqus: a radial return and its consistent
C     tangent. It serves solids, plane strain and axisymmetry.
C
C     PROPS:  E, nu, the yield stress, and the isotropic and kinematic
C             hardening moduli
C     STATEV: the equivalent plastic strain, then the back stress
C
C     femverify material --umat examples/umat.for \
C         --props 210e3,0.3,250,1500,900 --nstatv 7
      SUBROUTINE UMAT(STRESS,STATEV,DDSDDE,SSE,SPD,SCD,
     1 RPL,DDSDDT,DRPLDE,DRPLDT,
     2 STRAN,DSTRAN,TIME,DTIME,TEMP,DTEMP,PREDEF,DPRED,CMNAME,
     3 NDI,NSHR,NTENS,NSTATV,PROPS,NPROPS,COORDS,DROT,PNEWDT,
     4 CELENT,DFGRD0,DFGRD1,NOEL,NPT,LAYER,KSPT,JSTEP,KINC)
      INCLUDE 'ABA_PARAM.INC'
      CHARACTER*80 CMNAME
      DIMENSION STRESS(NTENS),STATEV(NSTATV),DDSDDE(NTENS,NTENS),
     1 DDSDDT(NTENS),DRPLDE(NTENS),STRAN(NTENS),DSTRAN(NTENS),
     2 TIME(2),PREDEF(1),DPRED(1),PROPS(NPROPS),COORDS(3),DROT(3,3),
     3 DFGRD0(3,3),DFGRD1(3,3),JSTEP(4)
      DIMENSION BACK(6),FLOW(6),DEV(6,6),UNIT(6)

      IF (NDI.NE.3) THEN
        WRITE(7,*) 'This material is not written for plane stress.'
        CALL XIT
      END IF
      BULK = PROPS(1)/(3*(1 - 2*PROPS(2)))
      G = PROPS(1)/(2*(1 + PROPS(2)))
      HISO = PROPS(4)
      HKIN = PROPS(5)
      RADIUS = PROPS(3) + HISO*STATEV(1)
      CALL ROTSIG(STATEV(2),DROT,BACK,1,NDI,NSHR)

C     DEV takes a strain with engineering shears to its deviator.
      DO I = 1,NTENS
        UNIT(I) = MERGE(1,0,I.LE.NDI)
      END DO
      DO J = 1,NTENS
        DO I = 1,NTENS
          DEV(I,J) = -UNIT(I)*UNIT(J)/3
        END DO
        DEV(J,J) = DEV(J,J) + (1 + UNIT(J))/2
      END DO

C     The trial stress, and its distance from the back stress.
      DO I = 1,NTENS
        DO J = 1,NTENS
          STRESS(I) = STRESS(I)
     1      + (BULK*UNIT(I)*UNIT(J) + 2*G*DEV(I,J))*DSTRAN(J)
        END DO
      END DO
      SMEAN = (STRESS(1) + STRESS(2) + STRESS(3))/3
      SQUARE = 0
      DO I = 1,NTENS
        FLOW(I) = STRESS(I) - SMEAN*UNIT(I) - BACK(I)
        SQUARE = SQUARE + (2 - UNIT(I))*FLOW(I)**2
      END DO
      TRIAL = SQRT(1.5D0*SQUARE)

C     The return, which also softens the tangent across the flow.
      THETA = 1
      ALONG = 0
      IF (TRIAL.GT.RADIUS) THEN
        DEQPL = (TRIAL - RADIUS)/(3*G + HISO + HKIN)
        DO I = 1,NTENS
          FLOW(I) = FLOW(I)/TRIAL
          STRESS(I) = STRESS(I) - 3*G*DEQPL*FLOW(I)
          BACK(I) = BACK(I) + HKIN*DEQPL*FLOW(I)
        END DO
        STATEV(1) = STATEV(1) + DEQPL
        THETA = 1 - 3*G*DEQPL/TRIAL
        ALONG = 3*G*(3*G/(3*G + HISO + HKIN) - (1 - THETA))
      END IF

      DO I = 1,NTENS
        STATEV(1+I) = BACK(I)
        DO J = 1,NTENS
          DDSDDE(I,J) = BULK*UNIT(I)*UNIT(J) + 2*G*THETA*DEV(I,J)
     1      - ALONG*FLOW(I)*FLOW(J)
        END DO
      END DO
      RETURN
      END
